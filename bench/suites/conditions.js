// What 500 conditional values cost a cached read, a contract and a cascade.
import assert from 'node:assert/strict';
import { apps, settings } from '../support/documents.js';
import { median, race, seededRandom, times } from '../support/measure.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { wrk } from '../support/wrk.js';

const FLAGS = 500;
const VERSIONS = 30;
const COUNTRIES = times(200, (n) => `c${n}`);
const MARKETS = [COUNTRIES.slice(0, 27), ...times(5, (n) => [COUNTRIES[30 + n]])];
const ATTRIBUTES = { country: 'text', os: 'version', plan: ['free', 'pro'] };

const wanted = (label) => label.includes(process.env.SHAPE ?? '');
const flagsOf = (make) => Object.fromEntries(times(FLAGS, (n) => [`feature${n}`, make(n)]));
const flag = (tests) => ({ '@when': [{ if: tests, then: true }], '@else': false });

/** As in a mobile app: mostly minimum versions, some by market, plan or system, and some partly rolled out. */
function mobileFlags(partial) {
  const random = seededRandom();
  return flagsOf((n) => {
    const version = `>=4.${random(VERSIONS)}.0`;
    if (n < partial) return flag({ version, percent: 10 + random(80) });
    if (n % 10 === 0) return flag({ version, country: MARKETS[random(MARKETS.length)] });
    if (n % 25 === 1) return flag({ plan: 'pro' });
    return flag(n % 50 === 2 ? { os: '>=17' } : { version });
  });
}

async function startWith(name, documents, options) {
  const server = await startStemma(scratch(`${name}.db`), options);
  await server.call('PUT', '-/settings', { expressions: true, attributes: ATTRIBUTES });
  await server.load(documents);
  return server;
}

/** Drawn from 34 million contexts, so few come twice. Plain ones are built too, so that the load costs the same. */
function asking(round, who) {
  const context = `"&ctx.country=c" .. math.random(0, 199) .. "&ctx.plan=" .. (n % 2 == 0 and "pro" or "free")
    .. "&ctx.os=" .. math.random(15, 18) .. "." .. math.random(0, 6) .. "&${who}=" .. ${who === 'bucket' ? 'math.random(0, 99)' : 'n'}`;
  return `local n = ${round * 1e6}; math.randomseed(${round + 1})
    request = function() n = n + 1
      return wrk.format(nil, "/api/app/4." .. math.random(0, ${VERSIONS - 1}) .. ".0/output?match=floor" .. ${who ? context : '""'}) end`;
}

async function reads(label, partial, who, atLeast) {
  const options = { core: 0, args: ['--public', 'app'] };
  const plain = await startWith(`plain ${label}`, [['app', flagsOf(() => true)]], options);
  const cased = await startWith(`cased ${label}`, [['app', mobileFlags(partial)]], options);
  const tokens = who === 'reader' ? [await plain.readToken(), await cased.readToken()] : [];
  const rates = { bare: [], same: [], cased: [] };
  let seen = 0;
  let halfWay;
  for (let round = 0; seen < (atLeast ? 1_200_000 : 50_000) || round < 9; round++) {
    rates.bare.push(await wrk(plain.url, { token: tokens[0], lua: asking(round) }));
    rates.same.push(await wrk(plain.url, { token: tokens[0], lua: asking(round, who) }));
    rates.cased.push(await wrk(cased.url, { token: tokens[1], lua: asking(round, who) }));
    seen += rates.cased.at(-1) * 2;
    if (seen > 600_000) halfWay ??= cased.peakResident();
  }
  const rate = median(rates.cased);
  console.log(`  ${label}`);
  report('  against plain reads', rate / median(rates.bare), {
    atLeast,
    note: `${Math.round(rate)}/s; ${Math.round(seen)} reads`,
  });
  report('  against the same requests of a plain output', rate / median(rates.same));
  if (halfWay)
    report('  peak memory: at the end over at half way', cased.peakResident() / halfWay, {
      atMost: 1.1,
    });
  await Promise.all([plain.stop(), cased.stop()]);
}

async function contracts() {
  const schemaAt = (round) => ({
    type: 'object',
    required: Object.keys(flagsOf(() => true)),
    properties: flagsOf(() => ({ type: 'boolean' })),
    // This makes each commit's check one of the whole output.
    maxProperties: FLAGS + 1 + round,
  });
  const documents = { plain: flagsOf(() => true), cased: mobileFlags(FLAGS) };
  const server = await startWith('contracts', Object.entries(documents));
  async function compare(label, work) {
    const each = (name) => (round) => work(name, round);
    const { plain, cased } = await race(21, { plain: each('plain'), cased: each('cased') });
    report(label, cased / plain, { atMost: 3, note: `${ms(cased)} beside ${ms(plain)}` });
  }
  const bind = (platform, schema) =>
    server.call('PUT', `-/contracts/${platform}`, { platform, schema });
  await compare('saving a contract over 500 independent flags', (name, round) =>
    bind(name, { ...schemaAt(round), title: name }),
  );
  await compare('the same, where its schema is compiled already', (name, round) =>
    bind(name, schemaAt(round % 2)),
  );
  await compare('a new version under it', (name, round) =>
    server.call('PUT', `${name}/2.${round}.0`, { '@extends': `${name}/1.0.0`, round }),
  );
  await server.stop();
}

async function cascade() {
  const heirs = 10_000;
  const bases = {
    plain: (round) => ({ ...settings(5000), ...flagsOf(() => true), off: round }),
    cased: (round) => ({
      ...settings(5000),
      ...mobileFlags(5),
      off: flag({ version: `4.${round + 1}` }),
    }),
  };
  const servers = {};
  for (const name in bases)
    servers[name] = await startWith(name, [['base', bases[name](-1)], ...apps(heirs)]);
  const edit = (name) => async (round) =>
    assert.equal(
      (await servers[name].call('PUT', 'base/1.0.0', bases[name](round))).changedCount,
      heirs + 1,
    );
  const { plain, cased } = await race(9, { plain: edit('plain'), cased: edit('cased') });
  report('a case that 10,000 heirs inherit, over a plain value', cased / plain, {
    note: `${ms(cased)} beside ${ms(plain)}`,
  });
  for (const server of Object.values(servers)) await server.stop();
}

if (wanted('contracts')) await contracts();
if (wanted('cascade')) await cascade();
const SHAPES = [
  ['public reads, no partial rollout', 0, 'bucket', 0.5],
  ['public reads, 3 partial rollouts', 3, 'bucket', 0.5],
  ['named readers, 3 partial rollouts', 3, 'reader', 0.5],
  ['named readers, 100 partial rollouts', 100, 'reader'],
];
for (const shape of SHAPES)
  if (wanted(shape[0]) && isInstalled('wrk', 'wrk')) await reads(...shape);
