import { Api, type ReadQuery } from '../client/api.js';
import { splitRevision } from '../core/model/names.js';
import type { RemoteOptions } from './options.js';

/** Never a flag: other users of a machine can see a process's arguments. */
export function tokenFromEnvironment(): string | undefined {
  return process.env.STEMMA_TOKEN?.trim();
}

export function apiFor({ url }: RemoteOptions): Api {
  return new Api(url, tokenFromEnvironment());
}

/** `REF@12` is the same as `REF --at 12`. */
export function parseReading(text: string, options: ReadQuery): [reference: string, ReadQuery] {
  const [reference, at = options.at] = splitRevision(text);
  return [reference, { match: options.match, at }];
}
