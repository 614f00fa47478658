// Some OpenFeature providers drop the path of their base URL, so they name the output in a header.

import type { IncomingMessage } from 'node:http';

export const FLAG_ROOT = '/ofrep/v1/';

/** The URL that the request would have had, so that it meets the same routes and the same gate. */
export function withReferenceInPath({ method, url = '', headers }: IncomingMessage): string {
  if (method !== 'POST' || !url.startsWith(FLAG_ROOT)) return url;
  const [, platform, selector = 'latest', options] =
    /^([^/?]+)(?:\/([^?]+))?(?:\?(.*))?$/.exec(String(headers['stemma-reference'] ?? '')) ?? [];
  if (platform === undefined) return url;
  const path = `/api/${encodeURIComponent(platform)}/${encodeURIComponent(selector)}${url}`;
  return options ? `${path}${url.includes('?') ? '&' : '?'}${options}` : path;
}
