import { parentPort, workerData } from 'node:worker_threads';
import { JsonError } from '../../json/errors.js';
import { parseYaml } from '../../json/parse-yaml.js';
import { printJson } from '../../json/print.js';

/** JSON text, or what to rebuild the error from: a class does not survive the crossing. */
export type Conversion = string | Pick<JsonError, 'code' | 'reason' | 'place'>;

function convert(yaml: string): Conversion {
  try {
    return printJson(parseYaml(yaml));
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    return { code: error.code, reason: error.reason, place: error.place };
  }
}

parentPort?.postMessage(convert(workerData));
