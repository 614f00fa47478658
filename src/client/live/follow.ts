import { pause } from '../../support/pause.js';
import { ApiError } from '../http.js';
import { type Feed, type Served, seemsOlder } from './feed.js';

/** A stream whose first event takes longer than this is being held back by a proxy. */
export const ANSWER_MS = 5000;
/** Three of the server's heartbeats. */
const SILENCE_MS = 45_000;
const POLL_TIMEOUT_MS = 30_000;
const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 3000;

export interface Follower {
  current(): Served;
  take(served: Served): Promise<void>;
  report(error: unknown): void;
}

/** Watches while that works, and polls once each time that it does not, until `stop` aborts. */
export async function follow(feed: Feed, follower: Follower, stop: AbortSignal): Promise<void> {
  for (let failures = 0; !stop.aborted; failures++) {
    const started = Date.now();
    await withDeadline(stop, ANSWER_MS, async (signal, extend) => {
      for await (const state of feed.watch(signal, () => extend(SILENCE_MS))) {
        // The poll finds out why, and the next connection may reach a better server.
        if (seemsOlder(state, follower.current())) break;
        await follower.take(state);
      }
    }).catch(() => {
      // Whatever keeps the stream from working, the poll either gets past it or reports it.
    });
    if (Date.now() - started > LONGEST_DELAY_MS) failures = 0;
    if (stop.aborted) return;

    const retryAfter = await pollOnce(feed, follower, stop);
    // Jitter, so that a server that comes back is not met by all its clients at once.
    const delay =
      Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** failures) * (0.25 + Math.random() * 0.75);
    await pause(retryAfter + delay, stop);
  }
}

/** Gives for how many milliseconds the server wants to be left alone. */
export async function pollOnce(feed: Feed, follower: Follower, stop: AbortSignal): Promise<number> {
  try {
    await follower.take(
      await withDeadline(stop, POLL_TIMEOUT_MS, (signal) => feed.poll(follower.current(), signal)),
    );
  } catch (error) {
    if (!stop.aborted) follower.report(error);
    if (error instanceof ApiError) return Number(error.details?.retryAfter ?? 0) * 1000;
  }
  return 0;
}

/** Runs work with a signal that aborts on `stop`, or after a time that the work can extend. */
async function withDeadline<Result>(
  stop: AbortSignal,
  milliseconds: number,
  work: (signal: AbortSignal, extend: (milliseconds: number) => void) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const abort = () => controller.abort(new Error('it took too long to answer'));
  let timer = setTimeout(abort, stop.aborted ? 0 : milliseconds);
  stop.addEventListener('abort', abort);
  try {
    return await work(controller.signal, (more) => {
      clearTimeout(timer);
      timer = setTimeout(abort, more);
    });
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
  }
}
