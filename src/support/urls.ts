const LOOPBACK = /^(?:(?:[\w-]+\.)*localhost\.?|127(?:\.\d{1,3}){3}|::1|\[::1\])$/i;

export function isLoopback(host: string): boolean {
  return LOOPBACK.test(host);
}

/** Nothing unless it is an http:// or https:// one. */
export function webUrl(text: string): URL | undefined {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** Whether nobody on the way can change what it answers. */
export function isTrustworthy(text: string): boolean {
  const url = webUrl(text);
  return url !== undefined && (url.protocol === 'https:' || isLoopback(url.hostname));
}
