// Rollouts that need proof from a fleet whose members come and go, while servers are killed and the database fails.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startBalancer } from '../record/balancer.js';
import { call } from '../record/http.js';
import { playScene } from '../record/play-scene.js';
import { SERVERS } from '../schedule.js';
import { CANARY, HOLD_SECONDS } from './check.js';

const MEMBER = fileURLToPath(new URL('member.js', import.meta.url));
const FAULTS = ['blackout', 'kill', 'isolate', 'crash', 'freeze'];
const FATES = ['good', 'crash', 'good', 'refused'];
const FLEET = 5;
const SETTLE_MS = 200;
/** Enough to replace a member that has gone, and to prove the stage after that. */
const WITHIN_SECONDS = 15;
/** This guards against a hang. A member that dies together with its server is waited for over a minute. */
const ENDING_MS = 180_000;

export const recordProof = (options) => playScene(Scene, options);

class Scene {
  history = { faults: [], rests: [], rollouts: [], members: [] };
  #running = new Map();
  #balancer;

  constructor(cluster, random, signal) {
    Object.assign(this, { cluster, random, signal });
  }

  async begin() {
    await this.cluster.start();
    this.#balancer = await startBalancer(this.cluster.servers.map(({ port }) => port));
    await this.#insist('PUT', 'app/1.0.0', { n: 0 });
  }

  async play(round) {
    const { cluster, history, random } = this;
    const [n, fate] = [round + 1, FATES[round % FATES.length]];
    await this.#untilWholeFleet();
    const path = `-/proposals/p${n}`;
    const stage = {
      count: CANARY,
      holdSeconds: HOLD_SECONDS,
      proof: { readers: CANARY, withinSeconds: WITHIN_SECONDS },
    };
    const changes = [{ op: 'put', platform: 'app', version: '1.0.0', content: { n, fate } }];
    await this.#insist('PUT', path, { changes, stages: [stage] });
    const { picked } = await this.#insist('POST', `${path}/advance`, { stage: 0 });

    await this.#pause(random(600));
    // One of the canary, or another, stops or is killed, and one with a new name comes.
    const leaver =
      random(2) === 0 ? picked[0] : [...this.#running.keys()][random(this.#running.size)];
    await this.#end(leaver, random(2) === 0 ? 'SIGTERM' : 'SIGKILL');
    this.#start();
    await this.#pause(500 + random(500));
    const fault = { kind: FAULTS[round % FAULTS.length], server: random(SERVERS) };
    history.faults.push(fault);
    await cluster.strike(fault);
    await this.#pause(random(1500));
    await cluster.heal();

    let progress = { state: 'rolling' };
    for (
      const deadline = performance.now() + ENDING_MS;
      progress.state === 'rolling' && performance.now() < deadline;
      await this.#pause(200)
    )
      progress = await this.#insist('GET', `${path}/progress`);
    const { state, reason, endedAt, waitsFor } = progress;
    history.rollouts.push({ n, fate, state, reason: reason ?? waitsFor, endedAt });
    if (state === 'rolling') await this.#insist('POST', `${path}/abort`, {});
    history.rests.push({ head: (await cluster.log()).length });
  }

  async close() {
    await Promise.all([...this.#running.keys()].map((reader) => this.#end(reader, 'SIGKILL')));
    this.#balancer?.close();
    await this.cluster.remove();
  }

  /** Until each server knows just the members that are there, and they have settled. */
  async #untilWholeFleet() {
    for (const { url } of this.cluster.servers) {
      for (
        let live = [];
        live.length !== FLEET ||
        !live.every((each) => each.status === 'current' && this.#running.has(each.reader));
      ) {
        while (this.#running.size < FLEET) this.#start();
        await this.#pause(100);
        const { status, text } = await call(
          `${url}/api/-/readers?status=refusing,behind,settling,current`,
          this.signal,
        );
        live = status === 200 ? JSON.parse(text).readers : [];
      }
    }
  }

  #start() {
    const member = { reader: `member-${this.history.members.length}`, values: [] };
    this.history.members.push(member);
    const module = this.cluster.command.replace('cli/main.js', 'client/node.js');
    const child = spawn(
      process.execPath,
      [MEMBER, module, this.#balancer.url, member.reader, SETTLE_MS],
      { stdio: ['pipe', 'pipe', 'inherit'] },
    );
    createInterface(child.stdout).on('line', (line) => member.values.push(JSON.parse(line)));
    const exited = once(child, 'exit').then(() => {
      if (!this.signal.aborted) member.endedAt = Date.now();
      this.#running.delete(member.reader);
    });
    this.#running.set(member.reader, { child, exited });
  }

  #end(reader, signal) {
    const { child, exited } = this.#running.get(reader) ?? {};
    child?.kill(signal);
    return exited;
  }

  async #insist(method, path, body) {
    for (; ; await this.#pause(100)) {
      const { url } = this.cluster.servers[this.random(SERVERS)];
      const { status, text } = await call(`${url}/api/${path}`, this.signal, body, method);
      if (status < 300) return JSON.parse(text);
    }
  }

  #pause(milliseconds) {
    return sleep(milliseconds, undefined, { signal: this.signal });
  }
}
