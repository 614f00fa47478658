import { parentPort, workerData } from 'node:worker_threads';
import { type Doubt, doubtsOf } from '../../json/doubts.js';
import { JsonError, requireObject } from '../../json/errors.js';
import { parseJson } from '../../json/parse-json.js';
import { printJson } from '../../json/print.js';
import { parseDocument } from '../../json/read.js';
import type { Source } from '../../json/source/source.js';

/** To parse a source or, given a value as JSON, to edit it. */
export interface Job {
  readonly source: Source;
  readonly json?: string;
}

/** Text, or what to rebuild the error from: a class does not survive the crossing. */
export type Outcome =
  | { text: string; doubts?: readonly Doubt[]; expanded?: readonly string[] }
  | Pick<JsonError, 'code' | 'reason' | 'place'>;

async function work({ source, json }: Job): Promise<Outcome> {
  try {
    if (json !== undefined) {
      const { editSource } = await import('../../json/source/edit.js');
      const expanded: string[] = [];
      const value = requireObject(parseJson(json));
      return { text: editSource(source, value, (found) => expanded.push(...found)).text, expanded };
    }
    const document = await parseDocument(source);
    return { text: printJson(document), doubts: doubtsOf(document) };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return { code: error.code, reason: error.reason, place: error.place };
  }
}

parentPort?.postMessage(await work(workerData));
