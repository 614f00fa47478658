import { createHash } from 'node:crypto';
import { piecesOf } from '../../json/writer.js';
import type { Task } from '../../support/task.js';

export function* etagOf(body: Buffer): Task<string> {
  const hash = createHash('sha256');
  for (const piece of piecesOf(body)) {
    hash.update(piece);
    if (piece.length < body.length) yield;
  }
  return `"${hash.digest('base64url').slice(0, 27)}"`;
}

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
