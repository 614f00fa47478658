import { parentPort, workerData } from 'node:worker_threads';
import { type Doubt, doubtsOf } from '../../json/doubts.js';
import { JsonError } from '../../json/errors.js';
import { parseYaml } from '../../json/parse-yaml.js';
import { printJson } from '../../json/print.js';
import { requireObject } from '../../json/read.js';

/** JSON text, or what to rebuild the error from: a class does not survive the crossing. */
export type Conversion =
  { json: string; doubts: readonly Doubt[] } | Pick<JsonError, 'code' | 'reason' | 'place'>;

function convert(yaml: string): Conversion {
  try {
    const document = requireObject(parseYaml(yaml));
    return { json: printJson(document), doubts: doubtsOf(document) };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return { code: error.code, reason: error.reason, place: error.place };
  }
}

parentPort?.postMessage(convert(workerData));
