// What people and apps do meanwhile. Each request goes to any server, and its answer into the history.
import { setTimeout as sleep } from 'node:timers/promises';
import { times } from '../../../bench/support/measure.js';
import { call } from '../record/http.js';
import { SERVERS } from '../schedule.js';
import { Objectors } from './objectors.js';

export const READERS = [undefined, 'qa', ...times(12, (n) => `phone-${n}`)];
export const FACETS = ['app', 'app@staging', 'app@prod', 'solo@staging', 'solo@prod'];
const ENVIRONMENTS = ['staging', 'prod'];
const PARENTS = { fix: [], base: ['fix'], app: ['base/^1.0.0'], solo: [], canary: [] };
const STAGES = [
  { environments: ['staging'], holdSeconds: 0.15 },
  { environments: ['prod'], percent: 30, readers: ['qa'] },
  { percent: 70, holdSeconds: 0.15 },
];

const put = (platform, version, name) => ({
  op: 'put',
  platform,
  version,
  content: { '@extends': PARENTS[platform], [platform]: name },
});

export class Traffic {
  /** How many proposals have landed or aborted. */
  endings = 0;
  #names = 0;
  #newest = 1;
  #isBusy = false;

  constructor({ servers, history, random, now, signal }) {
    Object.assign(this, { servers, history, random, now, signal });
    this.objectors = new Objectors(this);
  }

  async found() {
    const environments = ENVIRONMENTS.map((name) => ({ op: 'environment', name }));
    const changes = Object.keys(PARENTS).map((platform) => put(platform, '1.0.0', 'first'));
    this.history.sent.first = { changes };
    await this.send('POST', '-/commits', {
      message: 'first',
      changes: [...environments, ...changes],
    });
  }

  /** Gives a function that stops it again. */
  start() {
    this.#isBusy = true;
    const work = Promise.all([
      this.#repeat(0, () => this.#propose('base')),
      this.#repeat(0, () => this.#propose('solo')),
      this.#repeat(0, () => this.#object()),
      this.#repeat(60, () => this.#commit()),
      this.#repeat(200, () => this.#dryRun()),
      this.#repeat(700, () => this.#forget()),
      this.#repeat(50, () => this.#read(Math.max(1, this.#newest - this.random(60)))),
      ...times(2, () => this.#repeat(5, () => this.#read())),
    ]);
    // If the run is aborted, nobody may be waiting for it.
    work.catch(() => {});
    return () => {
      this.#isBusy = false;
      return work;
    };
  }

  /** Gives the body of a success. */
  async send(method, path, request) {
    const { status, text } = await this.#call(path, request, method);
    if (!(status < 300)) return undefined;
    const body = JSON.parse(text);
    if (body.seed) this.history.seeds[body.id] = body.seed;
    const name = body.seed ? body.id : request?.message;
    if (method !== 'GET' && name) {
      const { revision, state, stage } = body;
      this.history.acknowledged.push({ end: this.now(), name, revision, state, stage });
      this.#newest = revision;
    }
    return body;
  }

  async insist(method, path, request) {
    for (; ; await this.pause(50)) {
      const body = await this.send(method, path, request);
      if (body) return body;
    }
  }

  pause(milliseconds) {
    return sleep(milliseconds, undefined, { signal: this.signal });
  }

  async #repeat(milliseconds, act) {
    for (; this.#isBusy; await this.pause(milliseconds)) await act();
  }

  /** Takes a proposal to its end, whatever goes unanswered on the way, unless a rewind comes first. */
  async #propose(platform) {
    const { timelines, sent, seeds } = this.history;
    const [id, timeline] = [`p${++this.#names}`, timelines.at(-1)];
    const path = `-/proposals/${id}`;
    const version = this.random(3) ? '1.0.0' : `1.${this.#names}.0`;
    const abortAt = this.random(12);
    sent[id] = { changes: [put(platform, version, id)], stages: STAGES };
    while (timeline === timelines.at(-1)) {
      // Sending it again could open it a second time, after an end that went unheard.
      const { state, stage, reason } =
        (await (seeds[id] ? this.send('GET', path) : this.send('PUT', path, sent[id]))) ?? {};
      if (state === 'landed' || state === 'aborted') return this.endings++;
      if (state && (reason || stage === abortAt)) await this.send('POST', `${path}/abort`, {});
      // Now and then it races the servers' timers.
      else if (state && (!STAGES[stage - 1]?.holdSeconds || this.random(8) === 0))
        await this.send('POST', `${path}/advance`, { stage });
      await this.pause(40);
    }
  }

  #object() {
    const id = `p${++this.#names}`;
    return this.objectors.play(id, put('canary', '1.0.0', id));
  }

  #dryRun() {
    const changes = times(300, (n) => put('app', `2.${n}.0`, 'tried'));
    return this.send('POST', '-/commits?dryRun=true', { changes });
  }

  async #commit() {
    const message = `w${++this.#names}`;
    const platform = this.#pick(this.random(25) ? ['fix', 'app'] : ['base', 'solo']);
    const overlay = {
      op: 'overlay',
      platform,
      environment: this.#pick(ENVIRONMENTS),
      content: { [this.#pick(['fix', 'overlaid'])]: message },
    };
    const change = this.random(4) ? put(platform, '1.0.0', message) : overlay;
    this.history.sent[message] = { message, changes: [change] };
    await this.send('POST', '-/commits', this.history.sent[message]);
  }

  async #forget() {
    const [name, upTo] = [`f${++this.#names}`, Math.max(1, this.#newest - this.random(30))];
    this.history.sent[name] = { changes: [], upTo };
    await this.send('POST', `-/forget?message=${name}`, { upTo });
  }

  async #read(at) {
    const reference = `${this.#pick(FACETS)}/latest`;
    const reader = at ? undefined : this.#pick(READERS);
    const query = new URLSearchParams(at ? { at } : reader && { reader });
    const start = this.now();
    const { status, headers, text } = await this.#call(`${reference}/output?${query}`);
    const asked = { start, end: this.now(), reference, reader, isPast: at !== undefined };
    if (status === 410) this.history.reads.push({ ...asked, revision: at, isForgotten: true });
    if (status !== 200) return;
    const revision = at ?? Number(headers['stemma-revision']);
    this.history.reads.push({ ...asked, revision, text, proposal: headers['stemma-proposal'] });
  }

  async #call(path, request, method) {
    const { url } = this.servers[this.random(SERVERS)];
    const answer = await call(`${url}/api/${path}`, this.signal, request, method);
    const { status, text } = answer;
    if (status >= 500 && status !== 503) this.history.failures.push({ path, status, text });
    return answer;
  }

  #pick(list) {
    return list[this.random(list.length)];
  }
}
