// All that a seed decides: the requests and the faults. Only their interleaving is left to chance.
import { seededRandom, times } from '../../bench/support/measure.js';

export const SERVERS = 3;
/** A diamond, parents first, so that a write to `base` cascades by two paths. */
const PARENTS = { base: [], left: ['base'], right: ['base'], app: ['left', 'right'] };
const PLATFORMS = Object.keys(PARENTS);
/** The first is never deleted, so a range always selects something and no stream has to end. */
const VERSIONS = ['1.0.0', '1.1.0', '1.2.0'];

export const FAULTS = ['kill', 'isolate', 'shutdown', 'crash', 'blackout'].flatMap((kind) =>
  [false, true].map((isMidCommit) => ({ kind, isMidCommit })),
);
/** In this many rounds, each fault comes once. */
export const CYCLE = FAULTS.length;

/** A step is a write, a read that is sent with it, and reads that are sent on its answer. */
export function schedule(seed, rounds) {
  const random = seededRandom(seed);
  const pick = (list) => list[random(list.length)];
  const oneIn = (count) => random(count) === 0;
  const draw = (list) => list.splice(random(list.length), 1)[0];
  let writes = 0;

  /** The stamp is under a key that no child overrides, so it shows in every dependent. */
  function put(platform, version, name, parents) {
    const inherits = parents.length > 0 && { '@extends': parents };
    const content = { ...inherits, [platform]: name, shared: { [pick(['a', 'b'])]: name } };
    return { op: 'put', platform, version, content };
  }

  function change(platform, name) {
    if (oneIn(5)) return { op: 'delete', platform, version: pick(VERSIONS.slice(1)) };
    // Exact references and cycles make some writes wrong, depending on what came before them.
    const selector = () => (oneIn(6) ? pick(VERSIONS) : pick(['^1.0.0', 'latest']));
    const parents = oneIn(15) ? ['app'] : PARENTS[platform];
    const references = parents.map((parent) => `${parent}/${selector()}`);
    return put(platform, pick(VERSIONS), name, references);
  }

  function read() {
    const selector = pick([...VERSIONS, '^1.0.0', 'latest']);
    const reference = oneIn(2) ? undefined : `${pick(PLATFORMS)}/${selector}`;
    return { server: random(SERVERS), reference, waits: oneIn(2) };
  }

  function step(server = random(SERVERS)) {
    const name = `w${++writes}`;
    const platforms = [...PLATFORMS];
    const changes = times(1 + random(3), () => change(draw(platforms), name));
    const write = { name, server, changes, isGuarded: oneIn(5) };
    return { write, beside: read(), after: times(2, read) };
  }

  const founding = PLATFORMS.map((platform) => put(platform, VERSIONS[0], 'w0', PARENTS[platform]));
  const deck = [];
  return {
    opening: [{ write: { name: 'w0', server: 0, changes: founding }, beside: read(), after: [] }],
    rounds: times(rounds, () => {
      if (deck.length === 0) deck.push(...FAULTS);
      const fault = { ...draw(deck), server: random(SERVERS) };
      const approach = times(20, () => step(fault.isMidCommit ? fault.server : undefined));
      return {
        calm: times(30, () => step()),
        approach,
        // A fault strikes after so many writes of the approach, or as soon as a commit is held.
        fault: { ...fault, after: fault.isMidCommit ? approach.length : 4 + random(8) },
        outage: times(12, (index) => step(index % SERVERS)),
        recovery: times(20, () => step()),
      };
    }),
  };
}
