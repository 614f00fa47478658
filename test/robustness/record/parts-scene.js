import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { seededRandom } from '../../../bench/support/measure.js';
import { SERVERS } from '../schedule.js';
import { startBalancer } from './balancer.js';
import { call } from './http.js';

/**
 * A scene whose `parts` share one cluster, one history and each round's fault, which a subclass
 * gives in `faultOf`. In a round, all parts `prepare`, then `approach` the fault, and `recover`
 * from it once it is healed. Each part keeps to platforms of its own.
 */
export class PartsScene {
  history = { faults: [], rests: [], failures: [] };
  /** The secrets of the `admin`, who makes the scene's calls, and of its `apps`. None in open mode. */
  tokens = {};
  #randomServer;

  constructor(cluster, random, signal) {
    Object.assign(this, { cluster, random, signal });
    this.#randomServer = this.#fork();
  }

  add(Part) {
    return new Part(this, this.#fork());
  }

  async begin() {
    await this.startCluster();
    this.balancer = await startBalancer(this.cluster.servers.map(({ port }) => port));
    for (const part of this.parts) await part.begin();
  }

  startCluster() {
    return this.cluster.start();
  }

  async play(round) {
    const { cluster, history } = this;
    const all = (step) => Promise.all(this.parts.map((part) => part[step]?.(round)));
    await all('prepare');
    await all('approach');
    const fault = this.faultOf(round);
    history.faults.push(fault);
    if (fault.isMidCommit) {
      await cluster.holdCommits();
      while (!(await cluster.isCommitHeld())) await this.pause(10);
    }
    await cluster.strike(fault);
    await this.pause(this.random(1500));
    await cluster.heal();
    await all('recover');
    await all('rest');
    history.rests.push({ head: await cluster.head() });
  }

  async close() {
    await Promise.allSettled(this.parts.map((part) => part.close()));
    this.balancer?.close();
    await this.cluster.remove();
  }

  async call(server, method, path, body, token = this.tokens.admin) {
    const url = `${this.cluster.servers[server].url}/api/${path}`;
    const answer = await call(url, this.signal, body, method, token);
    const { status, text } = answer;
    if (status >= 500 && status !== 503) this.history.failures.push({ path, status, text });
    return answer;
  }

  /** Tries any server until one agrees, and gives its answer. */
  async insist(method, path, body) {
    for (; ; await this.pause(100)) {
      const { status, text } = await this.call(this.#randomServer(SERVERS), method, path, body);
      if (status < 300) return JSON.parse(text);
    }
  }

  get clientModule() {
    return this.cluster.command.replace('cli/main.js', 'client/node.js');
  }

  /** Starts an app that reads through the balancer. `hear` is given each JSON line that it prints. */
  spawn(script, args, hear) {
    const child = spawn(
      process.execPath,
      [fileURLToPath(script), this.clientModule, this.balancer.url, ...args],
      { stdio: ['pipe', 'pipe', 'inherit'], env: { STEMMA_TOKEN: this.tokens.apps } },
    );
    createInterface(child.stdout).on('line', (line) => hear(JSON.parse(line)));
    return { child, exited: once(child, 'exit') };
  }

  pause(milliseconds) {
    return sleep(milliseconds, undefined, { signal: this.signal });
  }

  /** Numbers of its own, so that how often one user draws cannot change the faults of a seed. */
  #fork() {
    return seededRandom(this.random(2 ** 31) + 1);
  }
}
