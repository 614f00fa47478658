import { ApiError, connect } from '../../client/node.js';
import { parseJson } from '../../json/parse-json.js';
import { messageOf } from '../../support/text.js';
import type { Match } from '../../wire/names.js';
import type { RemoteOptions } from '../options.js';
import { printValue } from '../output/report.js';
import { tokenFromEnvironment, warnUnpublished } from '../remote.js';
import { reportFailure, tell } from '../terminal.js';

export async function watch(
  reference: string,
  options: RemoteOptions & { match?: Match },
): Promise<void> {
  let lastProblem: string | undefined;

  function onError(error: unknown): void {
    if (error instanceof ApiError && error.code === 'unauthorized') {
      reportFailure(error);
      config.close();
    } else if (lastProblem !== messageOf(error)) {
      lastProblem = messageOf(error);
      tell(`warning: ${lastProblem}; still trying`);
    }
  }

  function show(): void {
    lastProblem = undefined;
    tell(`${config.id} at revision ${config.revision}:`);
    if (!config.published) warnUnpublished(config.id);
    printValue(parseJson(config.text), options);
  }

  const { url, match } = options;
  const config = await connect({ url, reference, match, token: tokenFromEnvironment(), onError });
  config.onChange(show);
  show();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => config.close());
}
