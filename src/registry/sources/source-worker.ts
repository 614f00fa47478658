import { parentPort, workerData } from 'node:worker_threads';
import { type Doubt, doubtsOf } from '../../json/doubts.js';
import { JsonError, requireObject } from '../../json/errors.js';
import { parseJson } from '../../json/parse-json.js';
import { printJson } from '../../json/print.js';
import { parseDocument } from '../../json/read.js';
import type { Source } from '../../json/source/source.js';

/** To parse a source; given a value as JSON, to edit it; or, given a pointer, to find its line. */
export interface Job {
  readonly source: Source;
  readonly json?: string;
  readonly pointer?: string;
}

/** Text, or what to rebuild the error from: a class does not survive the crossing. */
export type Outcome =
  | { text: string; doubts?: readonly Doubt[]; expanded?: readonly string[] }
  | Pick<JsonError, 'code' | 'reason' | 'place'>;

async function work({ source, json, pointer }: Job): Promise<Outcome> {
  try {
    if (pointer !== undefined) {
      const { lineOf } = await import('../../json/source/line.js');
      return { text: String(lineOf(source, pointer)) };
    }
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
