/** The strong comparison of RFC 9110, which `If-Match` uses. */
export function listsStrongly(header: string, etag: string): boolean {
  return tagsIn(header).some((tag) => tag === '*' || tag === etag);
}

/** The weak comparison, which `If-None-Match` uses. */
export function listsWeakly(header: string, etag: string): boolean {
  return header === etag || listsStrongly(header.replaceAll('W/"', '"'), etag);
}

// Our tags hold no comma, so cutting through someone else's can never produce one of ours.
function tagsIn(header: string): string[] {
  return header.split(',').map((tag) => tag.trim());
}

/** A tag as we sent it, from one that a program has unquoted or a proxy has weakened. */
export function asSent(etag: string): string {
  return `"${etag.trim().replace(/^(?:W\/)?"|"$/g, '')}"`;
}
