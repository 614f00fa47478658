import { startBalancer } from '../record/balancer.js';
import { call } from '../record/http.js';
import { playScene } from '../record/play-scene.js';
import { watchLive, watchStream } from '../record/watchers.js';
import { SERVERS } from '../schedule.js';
import { stragglers } from './check.js';
import { replay } from './model.js';
import { startReceiver } from './receiver.js';
import { FACETS, READERS, Traffic } from './traffic.js';

const FAULTS = [
  { kind: 'kill' },
  { kind: 'rewind' },
  { kind: 'isolate', lasts: 1000 },
  { kind: 'freeze' },
  { kind: 'crash' },
  { kind: 'blackout' },
  // Long enough for the servers to give up on their connections, and a webhook's sender to lose its turn.
  { kind: 'freeze', lasts: 12_000 },
];
/** So many proposals end before a fault, and after it, on any machine. */
const ENDINGS = 2;
// These guard against hangs; they measure nothing.
const ROUND_MS = 120_000;
const CATCH_UP_MS = 30_000;

/** The history has a timeline for each rewind, and one more. `start` and `end` are ticks of one counter. */
export const recordRollouts = (options) => playScene(Scene, { ...options, roundMs: ROUND_MS });

class Scene {
  history = {
    sent: {},
    seeds: {},
    acknowledged: [],
    failures: [],
    reads: [],
    watchers: [],
    deliveries: [],
    faults: [],
    objections: [],
    rests: [],
    timelines: [{ start: 0, log: [] }],
  };
  #closers = [];
  #ticks = 0;
  #now = () => ++this.#ticks;
  #receiver;

  constructor(cluster, random, signal) {
    Object.assign(this, { cluster, random, signal });
    const { history } = this;
    this.traffic = new Traffic({
      servers: cluster.servers,
      history,
      random,
      now: this.#now,
      signal,
    });
  }

  async begin(command) {
    const { connect } = await import(command.replace('cli/main.js', 'client/node.js'));
    const { servers } = this.cluster;
    await this.cluster.start();
    await this.traffic.found();
    this.#receiver = await startReceiver(this.history.deliveries, this.#now, this.random);
    const balancer = await startBalancer(servers.map(({ port }) => port));
    this.#closers.push(this.#receiver.close, balancer.close);
    await this.#saveWebhook();

    for (const { url } of servers) await call(`${url}/api/schemas?minRevision=1`, this.signal);
    for (const client of await this.traffic.objectors.connect(connect, balancer.url))
      this.#closers.push(client.close);
    for (const [n, reader] of READERS.entries()) {
      for (const facet of ['app@prod', FACETS[n % FACETS.length]]) {
        const name = `watcher ${this.history.watchers.length}`;
        const watcher = { name, reference: `${facet}/latest`, reader, events: [] };
        this.history.watchers.push(watcher);
        if (n % 4 === 1)
          this.#closers.push(await watchLive(connect, balancer.url, watcher, this.#now));
        else {
          const watching = watchStream(servers[n % SERVERS].url, watcher, this.#now, this.signal);
          this.#closers.push(() => watching);
        }
      }
    }
  }

  async play(round) {
    const { kind, lasts = 200 } = FAULTS[round % FAULTS.length];
    const { cluster, history, traffic } = this;
    const stopTraffic = traffic.start();
    await this.#untilEndings();
    await traffic.pause(this.random(150));
    const fault = { kind, server: this.random(SERVERS), at: Date.now() };
    history.faults.push(fault);
    if (kind === 'rewind') await this.#rewind();
    else {
      await cluster.strike(fault);
      await traffic.pause(lasts);
      await cluster.heal();
    }
    fault.healedAt = Date.now();
    await this.#untilEndings();
    await stopTraffic();
    await this.#rest();
  }

  async close() {
    await this.cluster.remove();
    await Promise.all(this.#closers.map((close) => close()));
  }

  async #rewind() {
    const { cluster, history, traffic } = this;
    await cluster.copy();
    await this.#untilEndings();
    history.timelines.at(-1).log = await cluster.rewind();
    history.timelines.push({ start: this.#now(), log: [] });
    await cluster.heal();

    // What an operator does next: stop the rollouts that have come back, and resume the webhook.
    const { proposals } = replay(await cluster.log(), history.sent).states.at(-1);
    for (const [id, { state }] of Object.entries(proposals)) {
      if (state === 'open' || state === 'rolling')
        await traffic.send('POST', `-/proposals/${id}/abort`, {});
    }
    while (!(await traffic.insist('GET', '-/webhooks'))[0].paused) await traffic.pause(50);
    await this.#saveWebhook();
  }

  async #saveWebhook() {
    await this.traffic.insist('PUT', '-/webhooks/all', { url: this.#receiver.url });
    this.history.timelines.at(-1).hookedAt = (await this.cluster.log()).length;
  }

  /** With no more writes to prod them, all watchers and the webhook must catch up. */
  async #rest() {
    const { history, traffic } = this;
    const timeline = history.timelines.length - 1;
    for (const deadline = performance.now() + CATCH_UP_MS; ; await traffic.pause(50)) {
      const log = await this.cluster.log();
      history.timelines[timeline].log = log;
      const rest = { end: this.#now(), timeline, head: log.length };
      if (!stragglers(rest, history).next().done && performance.now() < deadline) continue;
      history.rests.push(rest);
      // Until now, a server could be excused for serving what was lost.
      if (timeline > 0) history.timelines[timeline - 1].end ??= rest.end;
      return;
    }
  }

  async #untilEndings() {
    const { traffic } = this;
    for (const due = traffic.endings + ENDINGS; traffic.endings < due; ) await traffic.pause(10);
  }
}
