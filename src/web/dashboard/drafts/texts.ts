import type { ValueEdit } from '../../../core/model/value-edits.js';
import { printJson } from '../../../json/print.js';
import type { JsonValue, Slot } from '../../../json/value.js';
import { queryClient } from '../data/queries.js';
import { savedQuery, writeDraft } from './saved.js';
import { type Draft, drafts } from './store.js';
import type { Jobs, Outline } from './text-worker.js';

type Answer = { result: unknown; problem?: string };

let worker: Worker | undefined;
/** The worker answers in the order in which it is asked. */
const waiting: ((answer: Answer) => void)[] = [];
const MOST_UNDOS = 20;
let made: readonly { id: string; before: Draft | undefined; after: string }[] = [];
let editing: Promise<unknown> = Promise.resolve();

function startWorker(): Worker {
  const started = new Worker(new URL('./text-worker.ts', import.meta.url), { type: 'module' });
  started.addEventListener('message', ({ data }) => waiting.shift()?.(data));
  started.addEventListener('error', () => {
    worker = undefined;
    for (const answer of waiting.splice(0))
      answer({ result: undefined, problem: 'a part of this page did not load; reload it' });
  });
  return started;
}

function ask<Job extends keyof Jobs>(
  job: Job,
  ...inputs: Parameters<Jobs[Job]>
): Promise<ReturnType<Jobs[Job]>> {
  worker ??= startWorker();
  worker.postMessage([job, ...inputs]);
  return new Promise((resolve, reject) =>
    waiting.push(({ result, problem }) =>
      problem === undefined ? resolve(result as ReturnType<Jobs[Job]>) : reject(new Error(problem)),
    ),
  );
}

/** None for a text that does not parse, which the preview reports. */
export function outlineOf(text: string): Promise<Outline | undefined> {
  return ask('outline', text).catch(() => undefined);
}

/** A text edited so that it has another value, with its comments kept. */
export function rewriteText(text: string, value: JsonValue): Promise<string> {
  return ask('rewrite', text, printJson(value));
}

/** Changes values in the draft of an id, and leaves the rest of its text as it is. */
export function editValues(id: string, edits: readonly ValueEdit[]): Promise<void> {
  const print = (value: Slot) => (value === undefined ? undefined : printJson(value));
  const sent = edits.map((edit) => ({
    ...edit,
    value: print(edit.value),
    before: print(edit.before),
  }));
  const done = editing.then(async () => {
    const saved = await queryClient.ensureQueryData(savedQuery(id));
    const current = () => drafts.all.get(id)?.text ?? saved.text;
    // Again, if the text was typed in meanwhile.
    for (let text = current(); ; text = current()) {
      const edited = await ask('edit', text, sent);
      if (text !== current()) continue;
      const before = drafts.all.get(id);
      made = [...made.slice(-MOST_UNDOS), { id, before, after: edited }];
      return writeDraft(id, saved, edited);
    }
  });
  editing = done.catch(() => {});
  return done;
}

/** What takes back the last edit of a value, if that is in one of these drafts and nothing has come after it. */
export function undoAmong(ids: readonly string[]): (() => void) | undefined {
  const last = made.at(-1);
  if (!last || !ids.includes(last.id) || drafts.all.get(last.id)?.text !== last.after)
    return undefined;
  return () => {
    made = made.slice(0, -1);
    drafts.set(last.id, last.before);
  };
}

export async function editsDone(): Promise<void> {
  await editing;
}
