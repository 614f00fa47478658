import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { stragglers } from '../check/rest.js';
import { Timeline } from '../check/timeline.js';
import { schedule } from '../schedule.js';
import { startBalancer } from './balancer.js';
import { BUILT, Cluster } from './cluster.js';
import { call } from './http.js';
import { Load } from './load.js';
import { watchLive, watchStream } from './watchers.js';

const WATCHED = ['app/latest', 'app/1.0.0', 'left/^1.0.0'];
// These two guard against hangs; they measure nothing.
const CATCH_UP_MS = 30_000;
const ROUND_MS = 120_000;

/**
 * Plays a seed's schedule on a real cluster, and gives the history: the `writes`, `reads` and
 * `watchers` with what each was told, the `faults`, the `rests` between rounds, the database's
 * `log`, and a `breakdown` if the run could not go on. `start` and `end` are ticks of one counter.
 *
 * @param options.command A built `dist/cli/main.js`. The live client is the one beside it.
 */
export async function record({ seed, rounds, command = BUILT, signal, onRound }) {
  const run = new AbortController();
  setMaxListeners(0, run.signal);
  signal?.addEventListener('abort', () => run.abort(signal.reason));
  const hung = new Error(`a round took over ${ROUND_MS / 1000} s`);
  const watchdog = setTimeout(() => run.abort(hung), ROUND_MS);
  const recording = new Recording(command, run);
  const { history, cluster } = recording;
  try {
    const planned = schedule(seed, rounds);
    await recording.begin(planned.opening);
    for (const round of planned.rounds) {
      watchdog.refresh();
      const isCaughtUp = await recording.play(round);
      onRound?.(history);
      if (!isCaughtUp) break;
    }
    return { ...history, log: await cluster.log() };
  } catch (error) {
    const cause = run.signal.reason ?? error;
    if (signal?.aborted || history.writes.length === 0) throw cause;
    // What came before a breakdown often explains it, so it is checked if the log can be read.
    run.abort();
    const log = await cluster.log().catch(() => Promise.reject(cause));
    return { ...history, log, breakdown: cause.message };
  } finally {
    clearTimeout(watchdog);
    run.abort();
    await recording.close();
  }
}

class Recording {
  history = { writes: [], reads: [], watchers: [], faults: [], rests: [] };
  #ticks = 0;
  #now = () => ++this.#ticks;
  #closers = [];
  #balancer;

  constructor(command, run) {
    this.command = command;
    this.signal = run.signal;
    this.cluster = new Cluster(command, run);
    const { servers } = this.cluster;
    this.load = new Load({ servers, history: this.history, now: this.#now, signal: run.signal });
  }

  async begin(opening) {
    const { connect } = await import(new URL('../client/node.js', pathToFileURL(this.command)));
    const { servers } = this.cluster;
    await this.cluster.start();
    await this.load.play(opening);
    for (const [index, { url }] of servers.entries()) {
      await call(`${url}/api/schemas?minRevision=1`, this.signal);
      for (const reference of [undefined, ...WATCHED]) {
        const name = `the stream of ${reference ?? 'revisions'} on server ${index}`;
        const watching = watchStream(url, this.#watcher(name, reference), this.#now, this.signal);
        this.#closers.push(() => watching);
      }
    }
    this.#balancer = await startBalancer(servers.map(({ port }) => port));
    for (const reference of WATCHED) {
      const watcher = this.#watcher(`the live client of ${reference}`, reference);
      this.#closers.push(await watchLive(connect, this.#balancer.url, watcher, this.#now));
    }
  }

  async play({ calm, approach, fault, outage, recovery }) {
    const { cluster, load } = this;
    await load.play(calm);

    if (fault.isMidCommit) await cluster.holdCommits();
    const due = load.answeredWrites + fault.after;
    const approaching = load.play(approach);
    while (load.answeredWrites < due && !(fault.isMidCommit && (await cluster.isCommitHeld())))
      await sleep(2, undefined, { signal: this.signal });
    this.history.faults.push({ ...fault, start: this.#now() });
    await cluster.strike(fault);
    await approaching;

    await load.play(outage);
    // The isolated server is well behind by now: send the live clients to find it.
    if (fault.kind === 'isolate') this.#balancer.dropConnections();
    await Promise.all([cluster.heal(), load.play(recovery)]);
    await load.finishReads();
    return this.#rest();
  }

  async close() {
    this.#balancer?.close();
    await this.cluster.remove();
    await Promise.all(this.#closers.map((close) => close()));
  }

  /** With no more writes to prod them, gives whether all servers and watchers catch up. */
  async #rest() {
    const { history, cluster, signal } = this;
    const deadline = performance.now() + CATCH_UP_MS;
    for (;;) {
      const log = await cluster.log();
      const probes = await Promise.all(
        cluster.servers.map(({ url }) => call(`${url}/readyz`, signal)),
      );
      const rest = {
        end: this.#now(),
        head: log.length,
        ready: probes.map(({ status }) => status === 200),
      };
      const isCaughtUp = stragglers(rest, history, new Timeline(log, history.writes)).next().done;
      if (isCaughtUp || performance.now() > deadline) {
        history.rests.push(rest);
        return isCaughtUp;
      }
      await sleep(50, undefined, { signal });
    }
  }

  #watcher(name, reference) {
    const watcher = { name, reference, events: [] };
    this.history.watchers.push(watcher);
    return watcher;
  }
}
