// Rollouts that need proof from a fleet whose members come and go, while servers are killed and the database fails.
import { PartsScene } from '../record/parts-scene.js';
import { playScene } from '../record/play-scene.js';
import { SERVERS } from '../schedule.js';
import { CANARY, HOLD_SECONDS } from './check.js';

const MEMBER = new URL('member.js', import.meta.url);
const FAULTS = ['blackout', 'kill', 'isolate', 'crash', 'freeze'];
const FATES = ['good', 'crash', 'good', 'refused'];
const FLEET = 5;
const SETTLE_MS = 200;
/** Enough to replace a member that has gone, and to prove the stage after that. */
const WITHIN_SECONDS = 15;
/** This guards against a hang. A member that dies together with its server is waited for over a minute. */
const ENDING_MS = 180_000;

export const recordProof = (options) => playScene(Scene, options);

const changeOf = (round) => ({
  n: round + 1,
  fate: FATES[round % FATES.length],
  path: `-/proposals/p${round + 1}`,
});

class Scene extends PartsScene {
  parts = [this.add(Proof)];

  faultOf(round) {
    return { kind: FAULTS[round % FAULTS.length], server: this.random(SERVERS) };
  }
}

export class Proof {
  #running = new Map();

  constructor(scene, random) {
    Object.assign(this, { scene, random });
    this.history = Object.assign(scene.history, { rollouts: [], members: [] });
  }

  async begin() {
    await this.scene.insist('PUT', 'fleet/1.0.0', { n: 0 });
  }

  /** Waits until each server knows just the members that are there, and they have settled. */
  async prepare() {
    const { scene } = this;
    const path = '-/readers?platform=fleet&status=refusing,behind,settling,current';
    for (const server of scene.cluster.servers.keys()) {
      for (
        let live = [];
        live.length !== FLEET ||
        !live.every((each) => each.status === 'current' && this.#running.has(each.reader));
      ) {
        while (this.#running.size < FLEET) this.#start();
        await scene.pause(100);
        const { status, text } = await scene.call(server, 'GET', path);
        live = status === 200 ? JSON.parse(text).readers : [];
      }
    }
  }

  async approach(round) {
    const { random, scene } = this;
    const { n, fate, path } = changeOf(round);
    const stage = {
      count: CANARY,
      holdSeconds: HOLD_SECONDS,
      proof: { readers: CANARY, withinSeconds: WITHIN_SECONDS },
    };
    const changes = [{ op: 'put', platform: 'fleet', version: '1.0.0', content: { n, fate } }];
    await scene.insist('PUT', path, { changes, stages: [stage] });
    const { picked } = await scene.insist('POST', `${path}/advance`, { stage: 0 });

    await scene.pause(random(600));
    // One of the canary, or another, stops or is killed, and one with a new name comes.
    const leaver =
      random(2) === 0 ? picked[0] : [...this.#running.keys()][random(this.#running.size)];
    await this.#end(leaver, random(2) === 0 ? 'SIGTERM' : 'SIGKILL');
    this.#start();
    await scene.pause(500 + random(500));
  }

  async recover(round) {
    const { history, scene } = this;
    const { n, fate, path } = changeOf(round);
    let progress = { state: 'rolling' };
    for (
      const deadline = performance.now() + ENDING_MS;
      progress.state === 'rolling' && performance.now() < deadline;
      await scene.pause(200)
    )
      progress = await scene.insist('GET', `${path}/progress`);
    const { state, reason, endedAt, waitsFor } = progress;
    history.rollouts.push({ n, fate, state, reason: reason ?? waitsFor, endedAt });
    if (state === 'rolling') await scene.insist('POST', `${path}/abort`, {});
  }

  async close() {
    await Promise.all([...this.#running.keys()].map((reader) => this.#end(reader, 'SIGKILL')));
  }

  #start() {
    const member = { reader: `member-${this.history.members.length}`, values: [] };
    this.history.members.push(member);
    const hear = (value) => member.values.push(value);
    const { child, exited: ended } = this.scene.spawn(MEMBER, [member.reader, SETTLE_MS], hear);
    const exited = ended.then(() => {
      if (!this.scene.signal.aborted) member.endedAt = Date.now();
      this.#running.delete(member.reader);
    });
    this.#running.set(member.reader, { child, exited });
  }

  #end(reader, signal) {
    const { child, exited } = this.#running.get(reader) ?? {};
    child?.kill(signal);
    return exited;
  }
}
