import { setTimeout } from 'node:timers/promises';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { proposal } from '../core/kinds/proposal.js';
import type { Engine } from '../registry/commits/engine.js';
import type { Readers } from '../registry/readers/readers.js';
import { groupBy } from '../support/collections.js';
import { usedShare } from '../support/heap.js';
import { READER_STATES } from '../wire/names.js';
import type { ResponseCache } from './reads/response-cache.js';
import type { WatchHub } from './watch/hub.js';

const LONGEST_COUNT_MS = 500;

let processMetrics: Registry | undefined;

/** What a server counts. Labels are route patterns, so they are few and name no platform. */
export class Metrics {
  readonly #registry = new Registry();
  /** By route and then status. Plain numbers: this is counted on the fastest path there is. */
  readonly #requests = new Map<string, Map<number, number>>();

  readonly commitSeconds = new Histogram({
    name: 'stemma_commit_duration_seconds',
    help: 'Time that commits through this server took, waiting included.',
    buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5],
    registers: [this.#registry],
  });

  readonly rejections = new Counter({
    name: 'stemma_rejections_total',
    help: 'Times that a reader told this server that it refuses a candidate.',
    registers: [this.#registry],
  });

  readonly backgroundErrors = new Counter({
    name: 'stemma_background_errors_total',
    help: 'Failures of work that runs by itself, other than outages of the database.',
    labelNames: ['job'],
    registers: [this.#registry],
  });

  constructor(engine: Engine, responses: ResponseCache, watches: WatchHub, readers: Readers) {
    let countedAt: number | undefined;
    new Gauge({
      name: 'stemma_proposals',
      help: 'Proposals in each state.',
      labelNames: ['state'],
      registers: [this.#registry],
      async collect() {
        const { snapshot, store, isInTouch } = engine;
        const byState = groupBy(proposal.list(snapshot).values(), ({ state }) => state);
        for (const state of ['open', 'rolling'] as const)
          this.set({ state }, byState.get(state)?.length ?? 0);
        // Ended ones are in the log alone. A scrape must not wait for a database in trouble, so the last counts then stay.
        if (!isInTouch || countedAt === snapshot.revision) return;
        countedAt = snapshot.revision;
        const counting = store.proposals.countEnded().then(
          (counts) => {
            for (const [state, amount] of Object.entries(counts)) this.set({ state }, amount);
          },
          () => {
            countedAt = undefined;
          },
        );
        await Promise.race([counting, setTimeout(LONGEST_COUNT_MS, undefined, { ref: false })]);
      },
    });
    this.#countReaders(engine, readers);
    this.#gauge('stemma_revision', 'The revision being served.', () => engine.snapshot.revision);
    this.#gauge('stemma_versions', 'Listed versions.', () => engine.snapshot.entries.size);
    this.#gauge('stemma_store_up', '1 while the database answers.', () => Number(engine.isInTouch));
    this.#gauge('stemma_store_writable', '1 unless commits are known to fail.', () =>
      Number(engine.takesWrites),
    );
    this.#gauge(
      'stemma_heap_used_ratio',
      'The share of the heap that the last full collection left in use.',
      usedShare,
    );
    this.#gauge('stemma_watchers', 'Open streams and waiting reads.', () => watches.size);
    this.#gauge(
      'stemma_response_cache_bytes',
      'The part of its budget in use.',
      () => responses.bytes,
    );

    const requests = this.#requests;
    new Counter({
      name: 'stemma_http_requests_total',
      help: 'Requests answered.',
      labelNames: ['method', 'route', 'status'],
      registers: [this.#registry],
      collect() {
        for (const [name, byStatus] of requests) {
          const [method, route] = name.split(' ');
          for (const [status, count] of byStatus) this.inc({ method, route, status }, count);
        }
        requests.clear();
      },
    });
  }

  /** @param route A method and a pattern, such as `GET /api/:platform`. */
  countRequest(route: string, status: number): void {
    const byStatus = this.#requests.get(route) ?? new Map<number, number>();
    this.#requests.set(route, byStatus.set(status, (byStatus.get(status) ?? 0) + 1));
  }

  text(): Promise<string> {
    // These start timers that cannot be stopped: so once a process, and only if someone scrapes.
    if (!processMetrics) {
      processMetrics = new Registry();
      collectDefaultMetrics({ register: processMetrics });
      // Gauges with a counter's suffix, which Prometheus's checks refuse. Each sums one that stays.
      for (const what of ['handles', 'requests', 'resources'])
        processMetrics.removeSingleMetric(`nodejs_active_${what}_total`);
    }
    return Registry.merge([this.#registry, processMetrics]).metrics();
  }

  #countReaders(engine: Engine, readers: Readers): void {
    let counting: Promise<void> | undefined;
    // After a change that reaches many outputs this takes long, and a scrape then gets the last counts.
    const collect = async () => {
      counting ??= readers
        .listKnown({ limit: 1 }, () => true)
        .then(({ counts, statuses }) => {
          for (const state of READER_STATES) byState.set({ state }, counts[state]);
          for (const [status, amount] of Object.entries(statuses))
            if (status !== 'gone') byStatus.set({ status }, amount);
        })
        .catch((error: unknown) => engine.report('count of readers', error))
        .finally(() => {
          counting = undefined;
        });
      await Promise.race([counting, setTimeout(LONGEST_COUNT_MS, undefined, { ref: false })]);
    };
    const gauge = (name: string, help: string, label: string): Gauge =>
      new Gauge({ name, help, labelNames: [label], registers: [this.#registry], collect });
    const byState = gauge('stemma_readers', 'Listed readers of all servers, by state.', 'state');
    const byStatus = gauge(
      'stemma_live_readers',
      'Live readers of all servers, by status.',
      'status',
    );
  }

  #gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name,
      help,
      registers: [this.#registry],
      collect() {
        this.set(read());
      },
    });
  }
}
