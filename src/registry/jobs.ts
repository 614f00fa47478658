import { setMaxListeners } from 'node:events';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 1000;

/** Gives how many milliseconds to wait before it runs again, or nothing to wait until it is woken. */
type Work = () => Promise<number | undefined>;

export interface Job {
  /** Has it run within so many milliseconds. If it is running, it runs again afterwards. */
  wake(delay?: number): void;
}

/** Runs the work that nobody asks for. Failures are reported and tried again, and `stop` ends it all. */
export class Jobs {
  readonly #stop = new AbortController();
  readonly #running = new Map<string, Promise<void>>();

  constructor(private readonly report: (name: string, error: unknown) => void) {
    setMaxListeners(0, this.signal);
  }

  /** Aborted once the jobs are to stop. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Starts work under a key, unless work under that key is still running. */
  once(name: string, key: string, work: () => Promise<unknown>): void {
    const id = `${name} ${key}`;
    if (this.#running.has(id) || this.signal.aborted) return;
    const done = work().then(undefined, (error: unknown) => this.report(name, error));
    this.#running.set(
      id,
      done.then(() => void this.#running.delete(id)),
    );
  }

  /** A job that never overlaps itself. It first runs when it is woken. */
  repeat(name: string, work: Work): Job {
    let timer: NodeJS.Timeout | undefined;
    let dueAt = Number.POSITIVE_INFINITY;
    let isRunning = false;
    let failures = 0;

    const wake = (delay = 0): void => {
      // A run is never put off, or a stream of wakings would keep it from ever starting.
      dueAt = Math.min(dueAt, performance.now() + delay);
      clearTimeout(timer);
      if (isRunning || dueAt === Number.POSITIVE_INFINITY) return;
      const wait = Math.max(0, Math.ceil(dueAt - performance.now()));
      timer = setTimeout(() => this.once(name, '', run), wait).unref();
    };
    const run = async (): Promise<void> => {
      isRunning = true;
      dueAt = Number.POSITIVE_INFINITY;
      let delay: number | undefined = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures++);
      try {
        delay = await work();
        failures = 0;
      } finally {
        isRunning = false;
        wake(delay ?? Number.POSITIVE_INFINITY);
      }
    };
    return { wake };
  }

  /** Starts nothing more. Resolves once what is running has ended. */
  async stop(): Promise<void> {
    this.#stop.abort();
    await Promise.all(this.#running.values());
  }
}

/** A right, kept in the database, to be the one server that does some work. */
export interface Lease {
  /** Takes or renews it for `LEASE_MS`. Gives false if another server has it. */
  hold(): Promise<boolean | undefined>;
  /** False where there is only one server, which cannot lose it by being slow. */
  readonly canExpire: boolean;
}

/** How soon another server takes over from one that was killed. */
export const LEASE_MS = 3500;
const RENEWAL_MS = 1000;

/** Runs work while renewing a lease. Its signal is aborted when the lease is lost, or `stop` is. */
export async function whileHolding<Result>(
  lease: Lease,
  stop: AbortSignal,
  work: (lost: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const lost = new AbortController();
  const giveUp = () => lost.abort();
  let expiry: NodeJS.Timeout | undefined;
  const renew = async (): Promise<void> => {
    // Counted from before asking, so that we stop before another server can start.
    const next = lease.canExpire ? setTimeout(giveUp, LEASE_MS).unref() : undefined;
    const isHeld = await lease.hold();
    clearTimeout(expiry);
    expiry = next;
    if (!isHeld || stop.aborted) giveUp();
  };

  await renew();
  let renewing = Promise.resolve();
  const renewal = setInterval(() => (renewing = renewing.then(renew)), RENEWAL_MS).unref();
  stop.addEventListener('abort', giveUp);
  try {
    return await work(lost.signal);
  } finally {
    clearInterval(renewal);
    stop.removeEventListener('abort', giveUp);
    await renewing;
    clearTimeout(expiry);
  }
}
