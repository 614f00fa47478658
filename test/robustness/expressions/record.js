// Rotates secrets and edits documents with placeholders and cases, while they are read with several tokens and contexts.
import { outcomeOf, queryOf } from '../record/http.js';
import { watchLive, watchStream } from '../record/watchers.js';
import { SERVERS } from '../schedule.js';
import { stragglers } from './check.js';
import { COUNTRIES, changeOf, RIGHTS, replay, TARGETS } from './model.js';

const SETTINGS = {
  op: 'settings',
  expressions: true,
  attributes: { country: 'text', plan: ['free', 'pro'] },
};
/** A stream on each server, and then a live client, for each token. */
const CONTEXTS = [{ country: 'DE' }, { country: 'FR', plan: 'pro' }, {}, { country: 'US' }];
const WRITE_PAUSE_MS = 200;
const READ_PAUSE_MS = 20;
/** This guards against a hang; it measures nothing. */
const CATCH_UP_MS = 60_000;

export class Expressions {
  history = { writes: [], reads: [], watchers: [], rests: [], log: [] };
  #tokens = {};
  #closers = [];
  #isBusy = false;
  #work;

  constructor(scene, random) {
    Object.assign(this, { scene, random });
    scene.history.expressions = this.history;
  }

  async begin() {
    const { scene, history } = this;
    await scene.insist('POST', '-/commits', { changes: [SETTINGS] });
    let revision;
    while (!revision) {
      await scene.pause(WRITE_PAUSE_MS);
      ({ revision } = await this.#write(TARGETS));
    }
    for (const server of scene.cluster.servers.keys())
      await scene.call(server, 'GET', `schemas?minRevision=${revision}`);

    const { connect } = await import(scene.clientModule);
    const now = () => undefined;
    for (const [token, secrets] of Object.entries(RIGHTS)) {
      const bearer = await scene.makeToken({ name: token, read: ['core', 'shop'], secrets });
      this.#tokens[token] = bearer;
      for (const [index, context] of CONTEXTS.entries()) {
        const name = `${token}-${index}`;
        const view = { reference: 'shop/latest', reader: name, token, reveal: true, context };
        const watcher = { name, ...view, events: [] };
        history.watchers.push(watcher);
        const url = scene.cluster.servers[index]?.url;
        if (url) watchStream(url, watcher, now, scene.signal, bearer);
        else this.#closers.push(await watchLive(connect, scene.balancer.url, watcher, now, bearer));
      }
    }
  }

  /** The traffic goes on until the other parts have recovered. */
  prepare() {
    const repeat = async (milliseconds, act) => {
      for (; this.#isBusy; await this.scene.pause(milliseconds)) await act();
    };
    this.#isBusy = true;
    this.#work = Promise.all([
      repeat(WRITE_PAUSE_MS, () => this.#write([this.#pick(TARGETS)])),
      repeat(READ_PAUSE_MS, () => this.#read()),
    ]);
    // If the run is aborted, nobody may be waiting for it.
    this.#work.catch(() => {});
  }

  /** With no more writes to prod them, all watchers must catch up. */
  async rest() {
    const { scene, history } = this;
    this.#isBusy = false;
    await this.#work;
    for (const deadline = performance.now() + CATCH_UP_MS; ; await scene.pause(200)) {
      const revisions = history.watchers.map(({ events }) => events.at(-1)?.revision);
      history.log = await scene.cluster.log();
      const rest = { head: history.log.length, revisions };
      const isCaughtUp = stragglers(rest, history.watchers, replay(history)).next().done;
      if (isCaughtUp || performance.now() > deadline) return history.rests.push(rest);
    }
  }

  close() {
    return Promise.all(this.#closers.map((close) => close()));
  }

  async #write(targets) {
    const n = this.history.writes.length + 1;
    const write = { name: `w${n}`, n, targets, outcome: 'unknown' };
    this.history.writes.push(write);
    const body = { message: write.name, changes: targets.map((target) => changeOf(target, n)) };
    const answer = await this.scene.call(this.random(SERVERS), 'POST', '-/commits', body);
    return Object.assign(write, outcomeOf(answer));
  }

  async #read() {
    const server = this.random(SERVERS);
    const view = {
      reference: this.#pick(['core/latest', 'shop/latest']),
      token: this.#pick(Object.keys(RIGHTS)),
      reveal: this.random(4) > 0,
      context: {
        country: this.#pick([...COUNTRIES, undefined]),
        plan: this.#pick(['free', 'pro', undefined]),
      },
    };
    const path = `${view.reference}/output${queryOf(view)}`;
    const answer = await this.scene.call(server, 'GET', path, undefined, this.#tokens[view.token]);
    const { status, headers, text } = answer;
    if (!status) return;
    const revision = Number(headers['stemma-revision']);
    this.history.reads.push({ ...view, server, status, revision, text });
  }

  #pick(list) {
    return list[this.random(list.length)];
  }
}
