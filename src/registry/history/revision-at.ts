import { invalidRequest, StemmaError } from '../../core/errors.js';
import { parseWhen, type When } from '../../core/model/when.js';
import { quote } from '../../support/text.js';
import { readPast, type Timeline } from './read-past.js';

/** A caller whose clock is ahead of ours must still be able to ask for its own present. */
const CLOCK_SKEW_MS = 60_000;

/** The last revision that was committed by then. A day counts to its end. */
export async function revisionAt(timeline: Timeline, when: When): Promise<number> {
  const parsed = parseWhen(when);
  if (typeof parsed === 'number') return parsed;
  refuseFuture(when, parsed.start);
  const revision = await lastBy(timeline, parsed.end);
  if (revision > 0) return revision;
  throw new StemmaError('not_found', await describeTooEarly(timeline, when));
}

/** The revision after which a period begins. A day counts from its start, and a period may begin before the store. */
export async function revisionSince(
  timeline: Timeline,
  when: When,
): Promise<{ revision: number; tooEarly?: string }> {
  const parsed = parseWhen(when);
  if (typeof parsed === 'number') return { revision: parsed };
  const { start, end } = parsed;
  refuseFuture(when, start);
  // A commit at a given time belongs to the period that ends then, but one at midnight to its day.
  const revision = await lastBy(timeline, start === end ? start : start - 1);
  if (revision > 0) return { revision };
  return { revision, tooEarly: await describeTooEarly(timeline, when) };
}

/** The revision with which a period ends. That may be still to come, as the end of this month is. */
export async function revisionUntil(timeline: Timeline, when: When | undefined): Promise<number> {
  const { revision } = timeline.snapshot;
  const parsed = parseWhen(when ?? revision);
  return typeof parsed !== 'number' && parsed.start > Date.now()
    ? revision
    : revisionAt(timeline, when ?? revision);
}

/** The same options, with a revision for their `at`. */
export async function withRevision<Options extends { readonly at?: When }>(
  timeline: Timeline,
  options: Options,
): Promise<Omit<Options, 'at'> & { readonly at?: number }> {
  const { at } = options;
  return { ...options, at: at === undefined ? at : await revisionAt(timeline, at) };
}

function refuseFuture(when: When, start: number): void {
  const now = new Date();
  if (start <= now.getTime() + CLOCK_SKEW_MS) return;
  throw invalidRequest(
    `${quote(String(when))} is in the future, as it is now ${now.toISOString()}; give an earlier date or time`,
  );
}

function lastBy(timeline: Timeline, moment: number): Promise<number> {
  const { snapshot, store } = timeline;
  return readPast(timeline, snapshot.revision, () =>
    store.log.lastBy(new Date(moment).toISOString(), snapshot.revision),
  );
}

async function describeTooEarly({ store }: Timeline, when: When): Promise<string> {
  const { time } = await store.status(1);
  const first = time ? `its first commit was at ${time}` : 'it has no commit yet';
  return `${quote(String(when))} is before the store began: ${first}`;
}
