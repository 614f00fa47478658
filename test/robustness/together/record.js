// Readers, proof, secrets, placeholders and conditions at once, with a sample of what has grown after each round.
import { randomUUID } from 'node:crypto';
import { Expressions } from '../expressions/record.js';
import { Proof } from '../proof/record.js';
import { Readers } from '../readers/record.js';
import { PartsScene } from '../record/parts-scene.js';
import { playScene } from '../record/play-scene.js';
import { FAULTS, SERVERS } from '../schedule.js';

/** A server that is killed starts afresh, which would hide a leak. So this one never is. */
const SPARED = 0;
/** The list of readers levels off after a day, or at this limit. No run lasts a day, so the fleet must reach the limit. */
const MAX_READERS = 64;

export const recordTogether = (options) => playScene(Scene, options);

class Scene extends PartsScene {
  parts = [Readers, Proof, Expressions].map((Part) => this.add(Part));
  #deck = [];

  async startCluster() {
    this.history.samples = [];
    this.tokens.admin = randomUUID();
    const env = { STEMMA_ADMIN_TOKEN: this.tokens.admin, STEMMA_SECRET_KEY: randomUUID() };
    await this.cluster.start({ env, args: ['--max-readers', `${MAX_READERS}`], isGauged: true });
    this.tokens.apps = await this.makeToken({ name: 'apps', read: ['app', 'fleet'] });
  }

  /** Gives its secret, once every server knows it. */
  async makeToken(rights) {
    const { token } = await this.insist('POST', '-/tokens', rights);
    for (const server of this.cluster.servers.keys()) {
      while ((await this.call(server, 'GET', 'schemas', undefined, token)).status !== 200)
        await this.pause(200);
    }
    return token;
  }

  faultOf() {
    if (this.#deck.length === 0) this.#deck.push(...FAULTS, { kind: 'freeze' });
    const [fault] = this.#deck.splice(this.random(this.#deck.length), 1);
    const server =
      fault.kind === 'kill' ? SPARED + 1 + this.random(SERVERS - 1) : this.random(SERVERS);
    return { ...fault, server, spared: SPARED };
  }

  async play(round) {
    const { cluster, history } = this;
    await super.play(round);
    const { head } = history.rests.at(-1);
    await this.insist('POST', '-/forget', { upTo: head });
    const [servers, sizes] = await Promise.all([cluster.memory(), cluster.sizes()]);
    const recorder = process.memoryUsage.rss();
    history.samples.push({ at: Date.now(), head, servers, ...sizes, recorder });
  }
}
