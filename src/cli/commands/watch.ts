import { resolve } from 'node:path';
import type { Printing } from '../../core/formats/print.js';
import { Queue } from '../../support/queue.js';
import { messageOf, quote } from '../../support/text.js';
import { writeAtomically } from '../files.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { formatOutput, printFormatted } from '../output/formats.js';
import { Child } from '../process/child.js';
import { warnUnpublished } from '../remote.js';
import { CliError, reportFailure, tell } from '../terminal.js';

const RETRY_MS = 3000;

interface WatchOptions extends FollowOptions, Printing {
  readonly out?: string;
  readonly exec?: string;
}

export async function watch(reference: string, options: WatchOptions): Promise<void> {
  const { out, exec } = options;
  if (exec !== undefined && out === undefined) throw new CliError('--exec needs --out');

  if (out && options.cache && resolve(out) === resolve(options.cache))
    throw new CliError('--out and --cache must be two files');

  const stopped = new AbortController();
  const config = await followOutput(
    reference,
    options,
    (output) => formatOutput(output, options),
    (error) => {
      reportFailure(error);
      stopped.abort();
    },
  );
  let command: Child | undefined;
  stopped.signal.addEventListener('abort', () => Promise.all([config.close(), command?.stop()]));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());

  let written: string | undefined;
  async function deliver(): Promise<void> {
    if (!config.published) warnUnpublished(config.id);
    const state = `${config.id} at revision ${config.revision}`;
    if (out === undefined) {
      tell(`${state}:`);
      return printFormatted(outputOf(config), options);
    }

    const text = formatOutput(outputOf(config), options);
    if (text === written) return;
    await writeAtomically(out, text, { durable: true });
    written = text;
    tell(`Wrote ${state} to ${out}.`);
    if (exec === undefined || stopped.signal.aborted) return;
    command = Child.inShell(exec);
    const code = await command.ended;
    if (code !== 0 && !stopped.signal.aborted)
      tell(`warning: ${quote(exec)} ended with code ${code}`);
  }

  // One at a time: the file must not change under the command that is reading it.
  const turns = new Queue();
  function deliverSoon(): void {
    turns
      .run(() => (stopped.signal.aborted ? undefined : deliver()))
      .catch((error: unknown) => {
        tell(`warning: ${messageOf(error)}; still trying`);
        setTimeout(deliverSoon, RETRY_MS).unref();
      });
  }
  config.onChange(deliverSoon);
  await turns.run(deliver).catch((error: unknown) => {
    stopped.abort();
    throw error;
  });
}
