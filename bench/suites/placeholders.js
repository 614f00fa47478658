// What placeholders cost a store that has none, a change that 10,000 heirs fill in, and a cached read.
import assert from 'node:assert/strict';
import deepmerge from 'deepmerge';
import { app, apps, settings } from '../support/documents.js';
import { race, takeTurns, times } from '../support/measure.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { lastRelease } from '../support/released.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { wrk } from '../support/wrk.js';

const HEIRS = 10_000;
const wanted = (label) => label.includes(process.env.SHAPE ?? '');

const links = (text) => Object.fromEntries(times(10, (n) => [`link${n}`, text(n)]));
const PLAIN = (n) => `https://\${{ region }}.example.com/${n}`;

const SHAPES = {
  'the templates are in the base': { atLeast: 10 },
  'half of the heirs override the key': {
    atLeast: 10,
    own: (n) => (n % 2 ? { region: `own${n % 7}` } : {}),
    changed: HEIRS / 2,
  },
  "each template also uses the heir's own name": {
    atLeast: 10,
    template: (n) => `https://\${{ identity.name }}.\${{ region }}.example.com/${n}`,
  },
  'each heir has ten templates of its own': {
    atLeast: 10,
    template: () => 'none',
    own: (heir) => ({ links: links((n) => `${PLAIN(n)}/${heir}`) }),
  },
  'heirs of 1,000 shapes': { atLeast: 10, own: (n) => ({ [`key${n % 1000}`]: n }) },
  'each spreads a list and takes a part': {
    atLeast: 10,
    own: (n) => ({
      hosts: [{ '@extends': '...' }, `app${n}`],
      taken: { '@extends': 'base/^1.0.0#/links' },
    }),
    plain: (base, n) => ({ hosts: [...base.hosts, `app${n}`], taken: base.links }),
  },
  'an edit of a template': { edit: (round) => ({ motto: `\${{ region }} ${round}` }) },
  "an edit of one that uses the heir's name": {
    edit: (round) => ({ motto: `\${{ identity.name }} ${round}` }),
  },
};

function recompute(base, { '@extends': _, ...own }) {
  const merged = deepmerge(base, own, { arrayMerge: (_earlier, later) => later });
  const named = (_match, path) => path.split('.').reduce((value, key) => value[key], merged);
  return JSON.stringify(merged).replace(/\$\{\{ (\S+) \}\}/g, named);
}

async function startWith(name, documents, options) {
  const server = await startStemma(scratch(`${name}.db`), options);
  if (options?.expressions) await server.call('PUT', '-/settings', { expressions: true });
  await server.load(documents);
  return server;
}

for (const [label, shape] of Object.entries(SHAPES).filter(([each]) => wanted(each))) {
  const { own = () => ({}), plain, template = PLAIN, changed = HEIRS } = shape;
  const { edit = (round) => ({ region: `r${round}` }) } = shape;
  const baseAt = (round) => ({
    ...settings(5000),
    region: 'us',
    identity: { name: 'base' },
    hosts: ['a', 'b'],
    links: links(template),
    ...edit(round),
  });
  const heirs = times(HEIRS, (n) => ({ ...app(n), ...own(n) }));
  const recomputed = (base, n) =>
    recompute(base, plain ? { ...heirs[n], ...plain(base, n) } : heirs[n]);
  const documents = [['base', baseAt(-1)], ...heirs.map((heir, n) => [`app${n}`, heir])];
  const server = await startWith(label, documents, { expressions: true });
  const rounds = 9;
  const result = await race(rounds, {
    async stemma(round) {
      const { changedCount } = await server.call('PUT', 'base/1.0.0', baseAt(round));
      assert.equal(changedCount, changed + 1);
    },
    deepmerge(round) {
      const base = baseAt(round);
      for (let n = 0; n < HEIRS; n++) recomputed(base, n);
    },
  });
  for (const n of [76, 77])
    assert.equal(
      JSON.stringify(await server.call('GET', `app${n}/1.0.0/output`)),
      recomputed(baseAt(rounds), n),
    );
  report(label, result.deepmerge / result.stemma, {
    atLeast: shape.atLeast,
    note: `${ms(result.stemma)} beside ${ms(result.deepmerge)}`,
  });
  await server.stop();
}

if (wanted('no placeholders')) await compareWithoutAny();
if (wanted('start-up')) await compareStartUp();
if (wanted('cached read') && isInstalled('wrk', 'wrk')) await compareReads();

/** `BEFORE` names the command of another build to compare with. */
async function compareWithoutAny() {
  const main = process.env.BEFORE ?? lastRelease();
  if (!main) return;
  const documents = [['base', settings(5000)], ...apps(HEIRS)];
  const options = { before: { main }, off: {}, on: { expressions: true } };
  const servers = {};
  for (const name in options) servers[name] = await startWith(name, documents, options[name]);
  const each = (work) =>
    Object.fromEntries(
      Object.entries(servers).map(([name, server]) => [name, (round) => work(server, round, name)]),
    );
  function compare(label, result) {
    for (const name of ['off', 'on'])
      report(`no placeholders, expressions ${name}: ${label}`, result[name] / result.before, {
        atMost: 1.05,
        note: `${ms(result[name])} beside ${ms(result.before)}`,
      });
  }

  const base = (round) => ({ ...settings(5000), round });
  compare(
    'an edit',
    await race(
      101,
      each((server, round) => server.call('PUT', 'base/1.0.0', base(round))),
    ),
  );
  const some = (round) => times(1000, (n) => [`app${n}`, { ...app(n), round }]);
  compare(
    '1,000 saves',
    await race(
      31,
      each((server, round) => server.load(some(round))),
    ),
  );
  for (const server of Object.values(servers)) await server.stop();
  compare(
    'start-up',
    await takeTurns(
      15,
      each((_server, _round, name) => startUpOf(name, options[name])),
    ),
  );
}

async function startUpOf(name, options) {
  const server = await startStemma(scratch(`${name}.db`), options);
  await server.stop();
  return server.startUp;
}

async function compareStartUp() {
  const base = { ...settings(5000), region: 'us', identity: { name: 'base' } };
  const stores = {
    plain: () => 'none',
    filled: SHAPES["each template also uses the heir's own name"].template,
  };
  for (const [name, template] of Object.entries(stores)) {
    const documents = [['base', { ...base, links: links(template) }], ...apps(HEIRS)];
    await (await startWith(name, documents, { expressions: true })).stop();
  }
  const { plain, filled } = await takeTurns(7, {
    plain: () => startUpOf('plain'),
    filled: () => startUpOf('filled'),
  });
  report('start-up with placeholders, beside without', filled / plain, {
    note: `${ms(filled)} beside ${ms(plain)}`,
  });
}

async function compareReads() {
  const base = (region) => ({
    ...settings(5000),
    region: 'us',
    links: links((n) => `https://${region}.example.com/${n}`),
  });
  const documents = [
    ['plain', base('us')],
    ['fills', base('${{ region }}')],
  ];
  const server = await startWith('reads', documents, { expressions: true, core: 0 });
  const token = await server.readToken();
  const rateOf = (name) => () => wrk(`${server.url}/api/${name}/latest/output`, { token });
  const { plain, filled } = await takeTurns(7, { plain: rateOf('plain'), filled: rateOf('fills') });
  report('a cached read, filled beside plain', filled / plain, { atLeast: 0.95 });
  await server.stop();
}
