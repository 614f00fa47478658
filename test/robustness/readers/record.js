// Apps that report, while they and the servers are killed and the database comes and goes.
import { PartsScene } from '../record/parts-scene.js';
import { playScene } from '../record/play-scene.js';
import { SERVERS } from '../schedule.js';
import { mismatches } from './check.js';

const CLIENT = new URL('client.js', import.meta.url);
const FAULTS = ['kill', 'isolate', 'blackout', 'freeze', 'crash'];
const KINDS = {
  plain1: 'live',
  plain2: 'live',
  picky1: 'live',
  plain3: 'waiting',
  picky2: 'waiting',
};
/** A client that is killed between two reads passes for a poller for two minutes. This guards against a hang. */
const CATCH_UP_MS = 150_000;

export const recordReaders = (options) => playScene(Scene, options);

class Scene extends PartsScene {
  parts = [this.add(Readers)];

  faultOf(round) {
    return { kind: FAULTS[round % FAULTS.length], server: this.random(SERVERS) };
  }
}

export class Readers {
  #clients = new Map();
  #etags = {};
  #n = 0;

  constructor(scene, random) {
    Object.assign(this, { scene, random });
    this.history = Object.assign(scene.history, { listings: [], endings: [] });
  }

  async begin() {
    await this.#write();
    this.#startClients();
    await this.#settled();
  }

  async prepare(round) {
    // All start with a value that they take, or a picky one would not start at all.
    await this.#write((n) => n % 3 !== 0);
    this.#startClients();
    await this.#settled();
    // An orderly stop is said only once, so it comes while the servers are well.
    if (round % 2 === 1) await this.#end(['plain1', 'picky1'][this.random(2)], 'stopped');
  }

  async approach() {
    await this.#write();
    await this.scene.pause(this.random(300));
  }

  async recover(round) {
    const { history, random, scene } = this;
    await this.#write((n) => (n % 3 === 0) === (round % 2 === 0));
    await scene.pause(random(300));
    const running = [...this.#clients.values()].filter(({ fate }) => fate === 'running');
    // Half are killed in the thick of it, and are then replaced at once.
    const { reader } = running[random(running.length)];
    if (random(2) === 0 && !reader.startsWith('picky')) {
      await this.#end(reader, 'killed');
      this.#start(reader);
    }
    await this.#settled();
    if (this.#clients.get('plain2').fate === 'running') await this.#end('plain2', 'killed');
    history.listings.push(await this.#settled());
  }

  async close() {
    await Promise.all([...this.#clients.keys()].map((reader) => this.#end(reader, 'killed')));
  }

  /** Saves the next number that passes a test, at any server, and notes the tag of that output. */
  async #write(isFit = () => true) {
    do this.#n++;
    while (!isFit(this.#n));
    const { scene } = this;
    for (const n = this.#n; !this.#etags[n]; await scene.pause(50)) {
      const server = this.random(SERVERS);
      await scene.call(server, 'PUT', 'app/1.0.0', { n });
      const { text, headers } = await scene.call(server, 'GET', 'app/1.0.0/output');
      if (text === JSON.stringify({ n })) this.#etags[n] = headers.etag;
    }
  }

  #startClients() {
    for (const reader of Object.keys(KINDS))
      if (this.#clients.get(reader)?.fate !== 'running') this.#start(reader);
  }

  #start(reader) {
    const client = { reader, fate: 'running' };
    const hear = (said) => Object.assign(client, said);
    Object.assign(client, this.scene.spawn(CLIENT, [reader, KINDS[reader]], hear));
    this.#clients.set(reader, client);
  }

  async #end(reader, fate) {
    const client = this.#clients.get(reader);
    if (client.fate !== 'running') return;
    client.fate = fate;
    if (!this.scene.signal.aborted) this.history.endings.push(fate);
    client.child.kill(fate === 'stopped' ? 'SIGTERM' : 'SIGKILL');
    await client.exited;
  }

  /** Waits until every server's list agrees with the clients. If that never comes, the run's check says why. */
  async #settled() {
    const { scene } = this;
    for (const deadline = performance.now() + CATCH_UP_MS; ; await scene.pause(100)) {
      const answers = await Promise.all(
        scene.cluster.servers.map((_, server) =>
          scene.call(server, 'GET', '-/readers?platform=app'),
        ),
      );
      const rest = {
        head: this.#n,
        clients: Array.from(this.#clients.values(), ({ reader, fate, state, n }) => ({
          reader,
          fate,
          state,
          n,
          etag: this.#etags[n],
        })),
        lists: answers.map(({ status, text }) => (status === 200 ? JSON.parse(text).readers : [])),
      };
      if (rest.lists.every((list) => mismatches(rest, list).next().done)) return rest;
      if (performance.now() < deadline) continue;
      this.history.listings.push(rest);
      return rest;
    }
  }
}
