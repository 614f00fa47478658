import { ApiError } from '../client/http.js';
import type { LiveConfig } from '../client/live/types.js';
import { connect } from '../client/node.js';
import { requireObject } from '../json/errors.js';
import { parseJson } from '../json/parse-json.js';
import type { JsonObject } from '../json/value.js';
import { messageOf } from '../support/text.js';
import type { Match } from '../wire/names.js';
import type { RemoteOptions } from './options.js';
import { tokenFromEnvironment } from './remote.js';
import { tell } from './terminal.js';

export interface FollowOptions extends RemoteOptions {
  readonly match?: Match;
  readonly reader?: string;
  readonly cache?: string;
}

/**
 * A live client that says each trouble once.
 *
 * @param check Throws to refuse an output, so that the last good one stays.
 * @param onLapse Called instead, if the server no longer takes the token.
 */
export async function followOutput(
  reference: string,
  { url, match, reader, cache }: FollowOptions,
  check: (output: JsonObject) => unknown,
  onLapse?: (error: ApiError) => void,
): Promise<LiveConfig> {
  let lastProblem: string | undefined;
  // Until it has started, a refusal may yet be the error that ends the command.
  let early: unknown[] | undefined = [];

  function onError(error: unknown): void {
    if (early) early.push(error);
    else if (onLapse && error instanceof ApiError && error.code === 'unauthorized') onLapse(error);
    else if (lastProblem !== messageOf(error)) {
      lastProblem = messageOf(error);
      tell(
        `warning: ${lastProblem}; ${error instanceof ApiError ? 'still trying' : 'keeping the last good copy'}`,
      );
    }
  }

  const config = await connect({
    url,
    reference,
    match,
    reader,
    onError,
    token: tokenFromEnvironment(),
    cacheFile: cache,
    validate: (_value, text) => check(requireObject(parseJson(text))),
  });
  const held = early;
  early = undefined;
  held.forEach(onError);
  config.onChange(() => {
    lastProblem = undefined;
  });
  return config;
}

export function outputOf({ text }: LiveConfig): JsonObject {
  return requireObject(parseJson(text));
}
