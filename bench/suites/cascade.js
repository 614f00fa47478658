// A durable change to a 5 KB base with 10,000 dependents, over HTTP, up to the acknowledgement,
// against recomputing and printing the dependents with deepmerge.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import deepmerge from 'deepmerge';
import { app, settings } from '../support/documents.js';
import { race, time, times } from '../support/measure.js';
import { ADMIN, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { OTHERS_DOCUMENTS } from '../support/together.js';

const DEPENDENTS = 10_000;
const ROUNDS = 15;
const EXTRA = settings(500, 'extra');

const SCHEMA = {
  type: 'object',
  required: ['section7', 'identity'],
  properties: {
    section7: {
      type: 'object',
      required: ['timeoutMs'],
      properties: { timeoutMs: { type: 'integer', minimum: 0 }, endpoint: { format: 'uri' } },
    },
    identity: { properties: { bundle: { pattern: '^com\\.' } } },
  },
};

/** Reads the whole export, as a client that passes it on would, and counts its lines. */
async function readExport({ url }) {
  const [response] = await once(get(`${url}/api/-/export`, { headers: ADMIN }), 'response');
  let lines = 0;
  for await (const chunk of response)
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  assert.equal(lines, Number(response.headers['stemma-lines']));
  assert.equal(lines, 2 * (DEPENDENTS + 2 + OTHERS_DOCUMENTS));
}

const SHAPES = {
  'an edit in place': { atLeast: 20 },
  'a new version, which moves their range': { atLeast: 20, version: (round) => `1.0.${round + 2}` },
  'each has a second parent': {
    atLeast: 20,
    own: () => ({ '@extends': ['base/^1.0.0', 'extra'] }),
  },
  'each has an @unset': { atLeast: 20, own: (n) => ({ '@unset': [`section${10 + (n % 8)}`] }) },
  'half of them override the key': {
    atLeast: 20,
    own: (n) => (n % 2 ? { section7: { timeoutMs: n } } : {}),
    changed: DEPENDENTS / 2,
  },
  'each spreads a list and takes a part': {
    atLeast: 20,
    base: () => ({ ...settings(5000), hosts: times(20, (n) => `host${n}.example.com`) }),
    own: (n) => ({
      hosts: [{ '@extends': '...' }, `app${n}.example.com`],
      primary: { '@extends': 'base/^1.0.0#/section3' },
    }),
    // For deepmerge, which knows no directives.
    plain: (base, n) => ({ hosts: [...base.hosts, `app${n}.example.com`], primary: base.section3 }),
  },
  'each is under a contract that looks at the key': { atLeast: 5, schema: SCHEMA },
  'the edit, and then every output exported': { atLeast: 2, after: readExport },
  'an edit that adds a key, with a second parent': {
    own: () => ({ '@extends': ['extra', 'base/^1.0.0'] }),
    edit: (base, round) => Object.assign(base.section1, { [`added${round}`]: true }),
  },
  'an edit of every section': {
    edit: (base, round) => Object.assign(base, settings(5000, 'section', round + 2)),
  },
};

function recompute(base, { '@extends': parents, '@unset': unset = [], ...own }) {
  const layers = [parents].flat().map((parent) => (parent === 'extra' ? EXTRA : base));
  const output = [...layers, own].reduce((all, next) =>
    deepmerge(all, next, { arrayMerge: (_, later) => later }),
  );
  for (const key of unset) delete output[key];
  return JSON.stringify(output);
}

for (const [label, shape] of Object.entries(SHAPES)) {
  if (!label.includes(process.env.SHAPE ?? '')) continue;
  const { own = () => ({}), version = () => '1.0.0', changed = DEPENDENTS } = shape;
  const { edit = (base, round) => Object.assign(base.section7, { timeoutMs: round + 1 }) } = shape;
  const { base: newBase = () => settings(5000), plain } = shape;
  const children = times(DEPENDENTS, (n) => ({ ...app(n), ...own(n) }));
  const childAt = (base, n) => (plain ? { ...children[n], ...plain(base, n) } : children[n]);
  const server = await startStemma(scratch(`${label}.db`));
  await server.load([
    ['base', newBase()],
    ['extra', EXTRA],
    ...children.map((child, n) => [`app${n}`, child]),
  ]);
  for (let n = 0; shape.schema && n < DEPENDENTS; n++)
    await server.call('PUT', `-/contracts/c${n}`, { platform: `app${n}`, schema: shape.schema });

  function baseAt(round) {
    const base = newBase();
    edit(base, round);
    return base;
  }
  async function stemma(round) {
    const { changedCount } = await server.call('PUT', `base/${version(round)}`, baseAt(round));
    assert.equal(changedCount, changed + 1);
    await shape.after?.(server);
  }

  const first = await time(() => stemma(-1));
  const result = await race(ROUNDS, {
    stemma,
    deepmerge(round) {
      const base = baseAt(round);
      for (let n = 0; n < DEPENDENTS; n++) recompute(base, childAt(base, n));
    },
  });
  for (const n of [76, 77]) {
    const output = await server.call('GET', `app${n}/1.0.0/output`);
    const base = baseAt(ROUNDS);
    assert.equal(JSON.stringify(output), recompute(base, childAt(base, n)));
  }
  report(label, result.deepmerge / result.stemma, {
    atLeast: shape.atLeast,
    note: `${ms(result.stemma)} beside ${ms(result.deepmerge)}; the first time ${ms(first)}`,
  });
  await server.stop();
}
