import { ApiError } from '../client/http.js';
import { connectWith, type Following, type Tooling } from '../client/live/config.js';
import { fileShelf } from '../client/live/node.js';
import type { GivenContext } from '../core/conditions/context.js';
import { requireObject } from '../json/errors.js';
import { parseJson } from '../json/parse-json.js';
import type { JsonObject } from '../json/value.js';
import { messageOf } from '../support/text.js';
import type { Match } from '../wire/names.js';
import { checkContext } from './context.js';
import type { RemoteOptions } from './options.js';
import { apiFor, tokenFromEnvironment } from './remote.js';
import { tell } from './terminal.js';

export interface FollowOptions extends RemoteOptions {
  readonly match?: Match;
  readonly reader?: string;
  readonly bucket?: number;
  readonly context?: GivenContext;
  readonly cache?: string;
  readonly reveal?: boolean;
}

interface Tool extends Tooling {
  /** Throws to refuse an output, so that the last good one stays. */
  requireFit(output: JsonObject): unknown;
  /** Called in place of a warning, if the server no longer takes the token. */
  onLapse?(error: ApiError): void;
}

/** A live client that says each trouble once. */
export async function followOutput(
  reference: string,
  { url, match, reader, bucket, context, cache, reveal }: FollowOptions,
  { requireFit, onLapse, ...tooling }: Tool,
): Promise<Following<unknown>> {
  let lastProblem: string | undefined;
  // Until it has started, a refusal may yet be the error that ends the command.
  let early: unknown[] | undefined = [];

  function onError(error: unknown): void {
    if (early) early.push(error);
    else if (onLapse && error instanceof ApiError && error.code === 'unauthorized') onLapse(error);
    else if (error instanceof ApiError && error.code === 'masked')
      tell(`warning: ${error.message}`);
    else if (lastProblem !== messageOf(error)) {
      lastProblem = messageOf(error);
      tell(
        `warning: ${lastProblem}; ${error instanceof ApiError ? 'still trying' : 'keeping the last good copy'}`,
      );
    }
  }

  await checkContext(apiFor({ url }), { context });
  const config = await connectWith(
    {
      url,
      reference,
      match,
      reader,
      bucket,
      context,
      reveal,
      onError,
      token: tokenFromEnvironment(),
      cacheFile: cache,
      validate: (_value, text) => requireFit(outputOf({ text })),
    },
    fileShelf,
    tooling,
  );
  const held = early;
  early = undefined;
  held.forEach(onError);
  config.onChange(() => {
    lastProblem = undefined;
  });
  return config;
}

export function outputOf({ text }: { readonly text: string }): JsonObject {
  return requireObject(parseJson(text));
}
