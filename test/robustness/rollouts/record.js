// Proposals advance, abort and land beside other commits, while servers and the database are killed.
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom, times } from '../../../bench/support/measure.js';
import { startBalancer } from '../record/balancer.js';
import { BUILT, Cluster } from '../record/cluster.js';
import { call } from '../record/http.js';
import { watchLive, watchStream } from '../record/watchers.js';
import { SERVERS } from '../schedule.js';
import { stragglers } from './check.js';

const FAULTS = ['kill', 'kill', 'isolate', 'kill', 'crash', 'blackout'];
const READERS = [undefined, 'qa', ...times(12, (n) => `phone-${n}`)];
const FACETS = ['app', 'app@staging', 'app@prod', 'solo@staging', 'solo@prod'];
const PARENTS = { fix: [], base: ['fix'], app: ['base/^1.0.0'], solo: [] };
const STAGES = [
  { environments: ['staging'], holdSeconds: 0.15 },
  { environments: ['prod'], percent: 30, readers: ['qa'] },
  { percent: 70, holdSeconds: 0.15 },
];
/** So many proposals end between two faults, on any machine. */
const ENDINGS_PER_ROUND = 4;
// These guard against hangs; they measure nothing.
const ROUND_MS = 120_000;
const CATCH_UP_MS = 30_000;

const put = (platform, version, name) => ({
  op: 'put',
  platform,
  version,
  content: { '@extends': PARENTS[platform], [platform]: name },
});

export async function recordRollouts({ seed, rounds, command = BUILT, signal, onRound }) {
  const run = new AbortController();
  setMaxListeners(0, run.signal);
  signal?.addEventListener('abort', () => run.abort(signal.reason));
  const watchdog = setTimeout(() => run.abort(new Error('a round hung')), ROUND_MS);
  const scene = new Scene(new Cluster(command, run), seededRandom(seed), run.signal);
  try {
    await scene.begin(command);
    for (let round = 0; round < rounds; round++) {
      watchdog.refresh();
      await scene.play(FAULTS[round % FAULTS.length]);
      onRound?.(scene.history);
    }
    return scene.history;
  } catch (error) {
    throw run.signal.reason ?? error;
  } finally {
    clearTimeout(watchdog);
    run.abort();
    await scene.close();
  }
}

class Scene {
  history = {
    sent: {},
    seeds: {},
    acknowledged: [],
    statuses: [],
    reads: [],
    watchers: [],
    faults: [],
    rests: [],
    log: [],
  };
  #closers = [];
  #ticks = 0;
  #now = () => ++this.#ticks;
  #names = 0;
  #endings = 0;
  #isBusy = false;

  constructor(cluster, random, signal) {
    Object.assign(this, { cluster, random, signal });
  }

  async begin(command) {
    const { connect } = await import(command.replace('cli/main.js', 'client/node.js'));
    await this.cluster.start();
    const environments = ['staging', 'prod'].map((name) => ({ op: 'environment', name }));
    const changes = Object.keys(PARENTS).map((platform) => put(platform, '1.0.0', 'first'));
    this.history.sent.first = { changes };
    await this.#send('POST', '-/commits', {
      message: 'first',
      changes: [...environments, ...changes],
    });

    const balancer = await startBalancer(this.cluster.servers.map(({ port }) => port));
    this.#closers.push(balancer.close);
    for (const { url } of this.cluster.servers)
      await call(`${url}/api/schemas?minRevision=1`, this.signal);
    for (const [n, reader] of READERS.entries()) {
      for (const facet of ['app@prod', FACETS[n % FACETS.length]]) {
        const watcher = {
          name: `watcher ${this.history.watchers.length}`,
          reference: `${facet}/latest`,
          reader,
          events: [],
        };
        this.history.watchers.push(watcher);
        if (n % 4 === 1)
          this.#closers.push(await watchLive(connect, balancer.url, watcher, this.#now));
        else {
          const watching = watchStream(
            this.cluster.servers[n % SERVERS].url,
            watcher,
            this.#now,
            this.signal,
          );
          this.#closers.push(() => watching);
        }
      }
    }
  }

  async play(kind) {
    const { cluster, history } = this;
    this.#isBusy = true;
    const work = [
      this.#propose('base'),
      this.#propose('solo'),
      this.#commit(),
      this.#read(),
      this.#read(),
    ];
    await this.#untilEndings();
    await sleep(this.random(150));
    history.faults.push({ kind, server: this.random(SERVERS) });
    await cluster.strike(history.faults.at(-1));
    await sleep(200);
    await cluster.heal();
    await this.#untilEndings();
    this.#isBusy = false;
    await Promise.all(work);

    for (const deadline = performance.now() + CATCH_UP_MS; ; await this.#pause(50)) {
      history.log = await cluster.log();
      const { body: proposals } = await this.#send(
        'GET',
        `-/proposals?minRevision=${history.log.length}`,
      );
      if (!Array.isArray(proposals)) continue;
      for (const { id, seed } of proposals) history.seeds[id] = seed;
      const rest = { end: this.#now(), head: history.log.length };
      if (!stragglers(rest, history).next().done && performance.now() < deadline) continue;
      history.rests.push(rest);
      return;
    }
  }

  async close() {
    await this.cluster.remove();
    await Promise.all(this.#closers.map((close) => close()));
  }

  async #untilEndings() {
    for (const due = this.#endings + ENDINGS_PER_ROUND / 2; this.#endings < due; )
      await this.#pause(10);
  }

  /** Takes one proposal after another to its end, whatever goes unanswered on the way. */
  async #propose(platform) {
    while (this.#isBusy) {
      const id = `p${++this.#names}`;
      const proposal = {
        changes: [put(platform, this.random(3) ? '1.0.0' : `1.${this.#names}.0`, id)],
        stages: STAGES,
      };
      const abortAt = this.random(12);
      this.history.sent[id] = proposal;
      let { body } = await this.#send('PUT', `-/proposals/${id}`, proposal);
      while (body?.state !== 'landed' && body?.state !== 'aborted') {
        const { state, stage, reason } = body ?? {};
        if (state && (reason || stage === abortAt))
          await this.#send('POST', `-/proposals/${id}/abort`, {});
        // Now and then it races the servers' timers.
        else if (state && (!STAGES[stage - 1]?.holdSeconds || this.random(8) === 0))
          await this.#send('POST', `-/proposals/${id}/advance`, { stage });
        await this.#pause(40);
        ({ body } = await this.#send(
          ...(state ? ['GET', `-/proposals/${id}`] : this.#opening(id, proposal)),
        ));
      }
      this.#endings++;
    }
  }

  /** Sending it again could open it a second time, after an end that went unheard. */
  #opening(id, proposal) {
    const isKnown = this.history.acknowledged.some(({ name }) => name === id);
    return isKnown ? ['GET', `-/proposals/${id}`] : ['PUT', `-/proposals/${id}`, proposal];
  }

  async #commit() {
    while (this.#isBusy) {
      const message = `w${++this.#names}`;
      const platform = this.random(25)
        ? ['fix', 'app'][this.random(2)]
        : ['base', 'solo'][this.random(2)];
      const commit = { message, changes: [put(platform, '1.0.0', message)] };
      this.history.sent[message] = commit;
      await this.#send('POST', '-/commits', commit);
      await this.#pause(60);
    }
  }

  async #read() {
    while (this.#isBusy) {
      const [server, reader] = [this.random(SERVERS), READERS[this.random(READERS.length)]];
      const reference = `${FACETS[this.random(FACETS.length)]}/latest`;
      const { status, headers, text } = await call(
        `${this.cluster.servers[server].url}/api/${reference}/output${reader ? `?reader=${reader}` : ''}`,
        this.signal,
      );
      if (status) this.history.statuses.push(status);
      if (status === 200)
        this.history.reads.push({
          server,
          reference,
          reader,
          text,
          revision: Number(headers['stemma-revision']),
          proposal: headers['stemma-proposal'],
        });
      await this.#pause(5);
    }
  }

  async #send(method, path, request) {
    const { url } = this.cluster.servers[this.random(SERVERS)];
    const { status, text } = await call(`${url}/api/${path}`, this.signal, request, method);
    if (status) this.history.statuses.push(status);
    if (!(status < 300)) return {};
    const body = JSON.parse(text);
    if (method !== 'GET')
      this.history.acknowledged.push({
        name: body.id ?? request.message,
        revision: body.revision,
        state: body.state,
        stage: body.stage,
      });
    return { body };
  }

  #pause(milliseconds) {
    return sleep(milliseconds, undefined, { signal: this.signal });
  }
}
