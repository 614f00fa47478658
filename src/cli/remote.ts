import { readFile } from 'node:fs/promises';
import { Api, type Reading } from '../client/api.js';
import type { TokenSource } from '../client/live/types.js';
import { splitRevision } from '../core/model/names.js';
import { parseWhen } from '../core/model/when.js';
import { decodeText } from '../json/decode.js';
import type { RemoteOptions } from './options.js';
import { CliError, tell } from './terminal.js';

/** Never a flag: other users of a machine can see a process's arguments. */
export function tokenFromEnvironment(): TokenSource | undefined {
  const token = process.env.STEMMA_TOKEN?.trim();
  const file = process.env.STEMMA_TOKEN_FILE;
  if (!file) return token;
  if (token) throw new CliError('both STEMMA_TOKEN and STEMMA_TOKEN_FILE are set; unset one');
  // Afresh for each request, since Kubernetes and others replace it before it expires.
  return async () => {
    const text = decodeText(await readFile(file)).trim();
    if (text === '') throw new Error(`${file} is empty`);
    return text;
  };
}

export function apiFor({ url }: RemoteOptions): Api {
  return new Api(url, tokenFromEnvironment());
}

/** For a command that shows a version, where `{}` alone would look like a document. */
export function readingApiFor(options: RemoteOptions): Api {
  const api = apiFor(options);
  api.onUnpublished = (ids) => {
    api.onUnpublished = undefined;
    for (const id of new Set(ids.split(', '))) warnUnpublished(id);
  };
  return api;
}

export function warnUnpublished(id: string): void {
  tell(`warning: ${id} is listed, but has no document yet, so it reads as {}`);
}

/** `REF@12` is the same as `REF --at 12`. */
export function parseReading(text: string, options: Reading): [reference: string, Reading] {
  const [reference, at = options.at] = splitRevision(text);
  return [reference, { ...options, at }];
}

/** The first and the last revision of a day. For a time, `first` is the one after it; for a revision, both are that. */
export async function revisionsOf(
  api: Api,
  when: string,
): Promise<{ first: number; last: number }> {
  const parsed = parseWhen(when);
  if (typeof parsed === 'number') return { first: parsed, last: parsed };
  const { since, until } = await api.changelog({ from: when, to: when, limit: 1 });
  return { first: since + 1, last: until };
}

/** 0 for a store that has none yet. */
export async function latestRevision(api: Api): Promise<number> {
  const [latest] = await api.history(undefined, { limit: 1 });
  return latest?.revision ?? 0;
}
