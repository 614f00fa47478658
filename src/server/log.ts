import type { FastifyBaseLogger } from 'fastify';
import type { Counter } from 'prom-client';
import type { Position } from '../core/model/position.js';
import type { Engine } from '../registry/commits/engine.js';
import { isMemoryLow } from '../registry/memory-guard.js';
import { usedShare } from '../support/heap.js';
import { messageOf } from '../support/text.js';

const WINDOW_MS = 60_000;
const MOST_LINES_PER_WINDOW = 10;

/** Warnings that any caller can provoke. Each gets a few lines a minute, and then is only counted. */
export class ThrottledLog {
  readonly #windows = new Map<string, { endsAt: number; count: number }>();

  constructor(private readonly log: () => FastifyBaseLogger) {}

  warn(message: string, fields: object): void {
    const last = this.#windows.get(message);
    if (last && last.endsAt > Date.now()) {
      if (++last.count <= MOST_LINES_PER_WINDOW) this.log().warn(fields, message);
      return;
    }
    this.#windows.set(message, { endsAt: Date.now() + WINDOW_MS, count: 1 });
    const skipped = (last?.count ?? 0) - MOST_LINES_PER_WINDOW;
    this.log().warn(skipped > 0 ? { ...fields, skipped } : fields, message);
  }
}

/** Logs what happens to the database. Gives the function that stops that. */
export function logStoreEvents(engine: Engine, log: FastifyBaseLogger): () => void {
  function onHealth(failure: unknown): void {
    if (failure === undefined) log.info('the database is back');
    else log.error({ cause: messageOf((failure as Error).cause ?? failure) }, 'lost the database');
  }

  function onWritable(): void {
    if (engine.takesWrites) log.info('the database takes writes again');
    else log.error('the database takes no writes');
  }

  function onReset(from: Position): void {
    const fields = { from: from.revision, to: engine.snapshot.revision, store: engine.storeId };
    log.warn(fields, 'the database was rewound or replaced, and has been loaded again');
  }

  log.info({ store: engine.store.name, revision: engine.snapshot.revision }, 'opened the store');
  if (!engine.takesWrites) onWritable();
  engine.on('health', onHealth).on('writable', onWritable).on('reset', onReset);
  return () => engine.off('health', onHealth).off('writable', onWritable).off('reset', onReset);
}

/** Logs what no request is there to report. Gives the function that stops that. */
export function logTrouble(engine: Engine, log: ThrottledLog, errors: Counter<'job'>): () => void {
  function onFault(job: string, error: unknown): void {
    errors.inc({ job });
    log.warn(`the ${job} failed`, { err: error });
  }

  function onAdvance(): void {
    if (!isMemoryLow()) return;
    const message =
      'memory is running low, and the store will soon stop growing; raise --max-old-space-size';
    log.warn(message, { heapUsed: `${Math.round(usedShare() * 100)}%` });
  }

  engine.on('fault', onFault).on('advance', onAdvance);
  return () => engine.off('fault', onFault).off('advance', onAdvance);
}
