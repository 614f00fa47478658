// Durable edits over HTTP, up to the acknowledgement.
import assert from 'node:assert/strict';
import deepmerge from 'deepmerge';
import { app, apps, settings } from '../support/documents.js';
import { race, time } from '../support/measure.js';
import { startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const ROUNDS = 25;

async function stemmaWith(count) {
  const server = await startStemma(scratch(`${count}.db`));
  await server.load([['base', settings(5000)], ...apps(count)]);
  return server;
}

function baseAt(round) {
  const base = settings(5000);
  base.section7.timeoutMs = round;
  return base;
}

const family = await stemmaWith(10_000);
const children = apps(10_000).map(([, { '@extends': _, ...own }]) => own);
const recompute = (base, own) =>
  JSON.stringify(deepmerge(base, own, { arrayMerge: (_, later) => later }));
const editBase = async (round) =>
  assert.equal((await family.call('PUT', 'base/1.0.0', baseAt(round))).changedCount, 10_001);

const first = await time(() => editBase(-1));
const cascade = await race(ROUNDS, {
  stemma: editBase,
  deepmerge(round) {
    const base = baseAt(round);
    for (const own of children) recompute(base, own);
  },
});
assert.equal(
  JSON.stringify(await family.call('GET', 'app77/1.0.0/output')),
  recompute(baseAt(ROUNDS), children[77]),
);
report('a base with 10,000 dependents: against deepmerge', cascade.deepmerge / cascade.stemma, {
  atLeast: 20,
  note: `${ms(cascade.stemma)} beside ${ms(cascade.deepmerge)}; the first time ${ms(first)}`,
});
await family.stop();

// With two parents, each output has to be built to see whether it changed.
const mixed = await startStemma(scratch('mixed.db'));
await mixed.load([
  ['base', settings(5000)],
  ['extra', { extra: true }],
  ...apps(10_000, ['base/^1.0.0', 'extra']),
]);
const { built } = await race(9, {
  built: (round) => mixed.call('PUT', 'base/1.0.0', baseAt(round)),
});
report('the same if each has a second parent', cascade.deepmerge / built, { note: ms(built) });
await mixed.stop();

const [small, large] = [await stemmaWith(1000), await stemmaWith(100_000)];
const editLeaf = (server) => (round) =>
  server.call('PUT', `app${round}/1.0.0`, { ...app(round), edited: true });
const leaf = await race(999, { small: editLeaf(small), large: editLeaf(large) });
report('no dependents: 100,000 documents over 1,000', leaf.large / leaf.small, {
  atMost: 1.5,
  note: ms(leaf.large),
});
await Promise.all([small.stop(), large.stop()]);
