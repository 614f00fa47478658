// Parsing YAML and editing a source are slow and cannot pause, so all but the shortest go to a thread.

import { Worker } from 'node:worker_threads';
import { noteDoubts } from '../../json/doubts.js';
import { JsonError, requireObject } from '../../json/errors.js';
import { MAX_DOCUMENT_BYTES, MAX_YAML_BYTES } from '../../json/limits.js';
import { withFormatHint } from '../../json/other-formats.js';
import { parseJsonTask } from '../../json/parse-json.js';
import { printJsonTask } from '../../json/print.js';
import { parseDocument } from '../../json/read.js';
import type { Source } from '../../json/source/source.js';
import type { JsonObject } from '../../json/value.js';
import { PACKAGE_ROOT } from '../../support/package.js';
import { Queue } from '../../support/queue.js';
import { runInSlices } from '../../support/task.js';
import { formatSize } from '../../support/text.js';
import { runWithinMemory } from '../memory-guard.js';
import type { Job, Outcome } from './source-worker.js';

const WORKER = new URL('dist/registry/sources/source-worker.js', PACKAGE_ROOT);
const LONGEST_IN_PLACE = 8 * 1024;

type Done = Extract<Outcome, { text: string }>;

/** One at a time: each can take hundreds of megabytes. */
const jobs = new Queue();

export function isWithinLimit({ format, text }: Source): boolean {
  return Buffer.byteLength(text) <= (format === 'yaml' ? MAX_YAML_BYTES : MAX_DOCUMENT_BYTES);
}

export async function parseSourceAsync(
  source: Source,
  parseTask = parseJsonTask,
): Promise<JsonObject> {
  const { format, text } = source;
  if (format === 'json') {
    try {
      return requireObject(await runWithinMemory(parseTask(text)));
    } catch (error) {
      throw withFormatHint(error, text, format);
    }
  }
  if (!isWithinLimit(source))
    throw new JsonError(
      'too_large',
      `a YAML body is limited to ${formatSize(MAX_YAML_BYTES)}; send it as JSON, which loses its comments`,
    );
  if (isShort(text)) return parseDocument(source);
  const { text: json, doubts = [] } = await inThread({ source });
  const document = requireObject(await runInSlices(parseJsonTask(json)));
  noteDoubts(document, doubts);
  return document;
}

/**
 * Nothing if the result would be past the limit of a source.
 *
 * @param onExpanded As for `editSource`.
 */
export async function editSourceAsync(
  source: Source,
  value: JsonObject,
  onExpanded?: (anchors: readonly string[]) => void,
): Promise<Source | undefined> {
  const json = await runInSlices(printJsonTask(value));
  // A text with an alias never counts as short.
  const { text, expanded = [] }: Done =
    isShort(source.text) && json.length <= LONGEST_IN_PLACE
      ? (await import('../../json/source/edit.js')).editSource(source, value)
      : await inThread({ source, json });
  if (!isWithinLimit({ ...source, text })) return undefined;
  if (expanded.length > 0) onExpanded?.(expanded);
  return { ...source, text };
}

export async function lineOfAsync(source: Source, pointer: string): Promise<number> {
  if (isShort(source.text))
    return (await import('../../json/source/line.js')).lineOf(source, pointer);
  return Number((await inThread({ source, pointer })).text);
}

/** An alias can make a short text expand to megabytes. */
function isShort(text: string): boolean {
  return text.length <= LONGEST_IN_PLACE && !text.includes('*');
}

async function inThread(job: Job): Promise<Done> {
  const outcome = await jobs
    .run(() => outcomeOf(job))
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      throw new JsonError('too_large', 'this YAML takes too much memory to read; send it as JSON');
    });
  if ('code' in outcome) throw new JsonError(outcome.code, outcome.reason, outcome.place);
  return outcome;
}

function outcomeOf(job: Job): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    // With no flags of the parent's: some, such as --input-type, would stop a worker from starting.
    new Worker(WORKER, { workerData: job, execArgv: [] })
      .on('message', resolve)
      .on('error', reject)
      .on('exit', (code) => reject(new Error(`the source worker exited with code ${code}`)));
  });
}
