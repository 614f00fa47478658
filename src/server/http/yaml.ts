import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { noteDoubts } from '../../json/doubts.js';
import { JsonError } from '../../json/errors.js';
import { parseJsonTask } from '../../json/parse-json.js';
import type { JsonValue } from '../../json/value.js';
import { PACKAGE_ROOT } from '../../support/package.js';
import { Queue } from '../../support/queue.js';
import { runInSlices } from '../../support/task.js';
import type { Conversion } from './yaml-worker.js';

const WORKER = new URL('dist/server/http/yaml-worker.js', PACKAGE_ROOT);

/** Parsing is slow and cannot pause. Past this, a thread is the lesser cost. */
const LONGEST_IN_PLACE = 8 * 1024;

/** One at a time: each can take hundreds of megabytes. */
const conversions = new Queue();

/** Parses YAML without holding up other requests. */
export async function parseYamlAside(text: string): Promise<JsonValue> {
  // An alias can make a short text expand to megabytes.
  if (text.length <= LONGEST_IN_PLACE && !text.includes('*')) {
    return (await import('../../json/parse-yaml.js')).parseYaml(text);
  }
  const result = await conversions.run(() => convert(text));
  if ('code' in result) throw new JsonError(result.code, result.reason, result.place);
  const document = await runInSlices(parseJsonTask(result.json));
  noteDoubts(document as object, result.doubts);
  return document;
}

async function convert(text: string): Promise<Conversion> {
  try {
    // With no flags of the parent's: some, such as --input-type, would stop a worker from starting.
    const [result] = await once(new Worker(WORKER, { workerData: text, execArgv: [] }), 'message');
    return result;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    return {
      code: 'too_large',
      reason: 'this YAML takes too much memory to read; send it as JSON',
    };
  }
}
