// Apps that report, while they and the servers are killed and the database comes and goes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startBalancer } from '../record/balancer.js';
import { call } from '../record/http.js';
import { playScene } from '../record/play-scene.js';
import { SERVERS } from '../schedule.js';
import { mismatches } from './check.js';

const CLIENT = fileURLToPath(new URL('client.js', import.meta.url));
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

class Scene {
  history = { faults: [], rests: [], endings: [] };
  #clients = new Map();
  #etags = {};
  #n = 0;
  #balancer;

  constructor(cluster, random, signal) {
    Object.assign(this, { cluster, random, signal });
  }

  async begin() {
    await this.cluster.start();
    this.#balancer = await startBalancer(this.cluster.servers.map(({ port }) => port));
    await this.#write();
    this.#startClients();
    await this.#settled();
  }

  async play(round) {
    const { cluster, history, random } = this;
    // All start with a value that they take, or a picky one would not start at all.
    await this.#write((n) => n % 3 !== 0);
    this.#startClients();
    await this.#settled();
    // An orderly stop is said only once, so it comes while the servers are well.
    if (round % 2 === 1) await this.#end(['plain1', 'picky1'][random(2)], 'stopped');
    await this.#write();

    const fault = { kind: FAULTS[round % FAULTS.length], server: random(SERVERS) };
    history.faults.push(fault);
    await sleep(random(300));
    await cluster.strike(fault);
    await sleep(random(1000));
    await cluster.heal();

    await this.#write((n) => (n % 3 === 0) === (round % 2 === 0));
    await sleep(random(300));
    const running = [...this.#clients.values()].filter(({ fate }) => fate === 'running');
    // Half are killed in the thick of it, and are then replaced at once.
    const { reader } = running[random(running.length)];
    if (random(2) === 0 && !reader.startsWith('picky')) {
      await this.#end(reader, 'killed');
      this.#start(reader);
    }
    await this.#settled();
    if (this.#clients.get('plain2').fate === 'running') await this.#end('plain2', 'killed');
    history.rests.push(await this.#settled());
  }

  async close() {
    await Promise.all([...this.#clients.keys()].map((reader) => this.#end(reader, 'killed')));
    this.#balancer?.close();
    await this.cluster.remove();
  }

  /** Saves the next number that passes a test, at any server, and notes the tag of that output. */
  async #write(isFit = () => true) {
    do this.#n++;
    while (!isFit(this.#n));
    for (const n = this.#n; !this.#etags[n]; await sleep(50, undefined, { signal: this.signal })) {
      const { url } = this.cluster.servers[this.random(SERVERS)];
      await call(`${url}/api/app/1.0.0`, this.signal, { n }, 'PUT');
      const { text, headers } = await call(`${url}/api/app/1.0.0/output`, this.signal);
      if (text === JSON.stringify({ n })) this.#etags[n] = headers.etag;
    }
  }

  #startClients() {
    for (const reader of Object.keys(KINDS))
      if (this.#clients.get(reader)?.fate !== 'running') this.#start(reader);
  }

  #start(reader) {
    const module = this.cluster.command.replace('cli/main.js', 'client/node.js');
    const child = spawn(
      process.execPath,
      [CLIENT, module, this.#balancer.url, reader, KINDS[reader]],
      {
        stdio: ['pipe', 'pipe', 'inherit'],
      },
    );
    const client = { reader, fate: 'running', child, exited: once(child, 'exit') };
    createInterface(child.stdout).on('line', (line) => Object.assign(client, JSON.parse(line)));
    this.#clients.set(reader, client);
  }

  async #end(reader, fate) {
    const client = this.#clients.get(reader);
    if (client.fate !== 'running') return;
    client.fate = fate;
    if (!this.signal.aborted) this.history.endings.push(fate);
    client.child.kill(fate === 'stopped' ? 'SIGTERM' : 'SIGKILL');
    await client.exited;
  }

  /** Waits until every server's list agrees with the clients. If that never comes, the run's check says why. */
  async #settled() {
    const { servers } = this.cluster;
    for (
      const deadline = performance.now() + CATCH_UP_MS;
      ;
      await sleep(100, undefined, { signal: this.signal })
    ) {
      const answers = await Promise.all(
        servers.map(({ url }) => call(`${url}/api/-/readers`, this.signal)),
      );
      const rest = {
        head: this.#n,
        etags: { ...this.#etags },
        clients: Array.from(this.#clients.values(), ({ reader, fate, state, n }) => ({
          reader,
          fate,
          state,
          n,
        })),
        lists: answers.map(({ status, text }) => (status === 200 ? JSON.parse(text).readers : [])),
      };
      if (rest.lists.every((list) => mismatches(rest, list).next().done)) return rest;
      if (performance.now() < deadline) continue;
      this.history.rests.push(rest);
      return rest;
    }
  }
}
