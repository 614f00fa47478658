// Some OpenFeature providers drop the path of their base URL, so they name the output in a header.

import type { IncomingMessage } from 'node:http';
import { unescape as percentDecoded } from 'node:querystring';

export const FLAG_ROOT = '/ofrep/v1/';

/** The URL that the request would have had, so that it meets the same routes and the same gate. */
export function withReferenceInPath({ method, url = '', headers }: IncomingMessage): string {
  if (method !== 'POST' || !url.startsWith(FLAG_ROOT)) return url;
  const [, platform, selector = 'latest', options] =
    /^([^/?]+)(?:\/([^?]+))?(?:\?((?:(?:match=\w+|streams=(?:true|false))&?)*))?$/.exec(
      String(headers['stemma-reference'] ?? ''),
    ) ?? [];
  if (platform === undefined) return url;
  const path = `/api/${[platform, selector].map(asSegment).join('/')}${url}`;
  return options ? `${path}${url.includes('?') ? '&' : '?'}${options}` : path;
}

/** It may have been copied from a URL. */
function asSegment(text: string): string {
  return encodeURIComponent(percentDecoded(text));
}
