// The page's side of the worker.

import { printJson } from '../../../json/print.js';
import type { JsonValue } from '../../../json/value.js';
import type { JOBS, Outline } from './draft-jobs.js';

type Jobs = typeof JOBS;
type Answer = { result?: unknown; problem?: string };

let worker: Worker | undefined;
let asked = 0;
const waiting = new Map<number, (answer: Answer) => void>();

function startWorker(): Worker {
  const started = new Worker(new URL('./text-worker.ts', import.meta.url), { type: 'module' });
  started.addEventListener('message', ({ data }) => waiting.get(data.serial)?.(data));
  started.addEventListener('error', () => {
    worker = undefined;
    for (const answer of waiting.values())
      answer({ problem: 'a part of this page did not load; reload it' });
  });
  return started;
}

export function ask<Job extends keyof Jobs>(
  job: Job,
  ...inputs: Parameters<Jobs[Job]>
): Promise<Awaited<ReturnType<Jobs[Job]>>> {
  const serial = ++asked;
  worker ??= startWorker();
  worker.postMessage([serial, job, inputs]);
  return new Promise((resolve, reject) =>
    waiting.set(serial, ({ result, problem }) => {
      waiting.delete(serial);
      if (problem === undefined) resolve(result as Awaited<ReturnType<Jobs[Job]>>);
      else reject(new Error(problem));
    }),
  );
}

/** None for a text that does not parse, which the preview reports. */
export function outlineOf(text: string, from = text): Promise<Outline | undefined> {
  return ask('outline', text, from).catch(() => undefined);
}

/** A text edited so that it has another value, with its comments kept. */
export function rewriteText(text: string, value: JsonValue): Promise<string> {
  return ask('rewrite', text, printJson(value));
}
