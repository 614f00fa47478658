import { dirname } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WITHHELD_REASON } from '../../src/wire/names.js';
import { createDatabase, sql } from '../support/postgres.js';
import { listed, readerOf } from '../support/readers.js';
import { secret } from '../support/secrets.js';
import { ownCluster, sqlite } from '../support/stores.js';
import { commandDriver } from './commands.js';
import { filesIn, VALUES, valuesIn, valuesInMessage } from './finder.js';
import { CANARY, RIGHTS } from './oracle.js';
import { FEW, routeDriver } from './routes.js';
import { LANDMARK, OPEN, plant, REJECTER, ROLLING } from './scene.js';

/** A guard against hangs only. */
const LONGEST_MS = 900_000;
const EVENTUALLY = { timeout: 120_000 };

describe('the finder', () => {
  const bytes = (text, encoding?) => Buffer.from(text, encoding);
  const escapes = (text, prefix, width) =>
    text.replace(/./g, (each) => prefix + each.charCodeAt(0).toString(16).padStart(width, '0'));
  const FORMS = {
    raw: (value) => value,
    'percent-encoded': encodeURIComponent,
    'percent-encoded twice': (value) => encodeURIComponent(encodeURIComponent(value)),
    'percent-encoded throughout': (value) => escapes(value, '%', 2),
    'in JSON': JSON.stringify,
    'in JSON twice': (value) => JSON.stringify(JSON.stringify(value)),
    'in JSON, escaped throughout': (value) => escapes(value, '\\u', 4),
    'in properties': (value) => value.replace(/[\\ :=#]/g, '\\$&').replace('é', '\\u00e9'),
    'in YAML': (value) => `'${value.replaceAll("'", "''")}'`,
    'in a shell': (value) => `'${value.replaceAll("'", "'\\''")}'`,
    'cut short': (value) => value.slice(0, 20),
    hex: (value) => bytes(value).toString('hex'),
    'hex in capitals': (value) => bytes(value).toString('hex').toUpperCase(),
    'UTF-16LE': (value) => bytes(value, 'utf16le'),
    'UTF-16BE': (value) => bytes(value, 'utf16le').swap16(),
  };
  for (const alphabet of ['base64', 'base64url']) {
    for (const before of ['', '?', '??'])
      FORMS[`${alphabet} at offset ${before.length}`] = (value) =>
        bytes(`${before}${value}?`).toString(alphabet);
  }

  it.each(Object.entries(FORMS))('finds each value, and no other: %s', (_, encode) => {
    for (const [name, value] of Object.entries(VALUES)) {
      const plain = Buffer.concat([bytes('before'), bytes(encode(value)), bytes('after')]);
      expect(valuesIn(plain)).toEqual([name]);
      for (const [encoding, compress] of [
        ['gzip', gzipSync],
        ['br', brotliCompressSync],
      ]) {
        const message = { headers: { 'content-encoding': encoding }, bytes: compress(plain) };
        expect(valuesInMessage(message)).toEqual([name]);
      }
    }
  });
});

// `contents` gives all that a database holds, as `{ path, bytes }`.
const STORES = {
  async SQLite() {
    const db = await sqlite.locate();
    return { db, contents: async () => filesIn(dirname(db)) };
  },
  // Other tests would fill a shared cluster's log, and have it recycled.
  async PostgreSQL() {
    const cluster = await ownCluster();
    onTestFinished(cluster.remove);
    const db = await createDatabase(cluster.url);
    async function contents() {
      await sql(db, 'CHECKPOINT');
      // In the files, a long row is compressed.
      const tables = await sql(db, 'SELECT relid::regclass::text AS path FROM pg_stat_user_tables');
      for (const table of tables)
        table.bytes = JSON.stringify(await sql(db, `SELECT t::text FROM ${table.path} t`));
      return [...tables, ...filesIn(cluster.data)];
    }
    return { db, contents };
  },
};

/** Collects each place whose values are not exactly those that are due there. */
function newJudge() {
  const faults = new Set();
  const shown = {};
  function judge(caller, where, found, due) {
    if (String(found) !== String(due))
      faults.add(`${where}, as ${caller}: has [${found}], and should have [${due}]`);
    if (found.length > 0) shown[caller] = [...new Set([...(shown[caller] ?? []), ...found])].sort();
  }
  return { judge, shown, faults: () => [...faults].slice(0, 40) };
}

/** Readers that were sent a value quote it back, by both routes. */
async function refuseWithValues({ server, admin, callerNamed }) {
  const api = server.as(callerNamed('prod reader').token);
  for (const [name, platform, value] of [
    ['steady', 'ios', VALUES.prod],
    [CANARY, 'web', VALUES.rolling],
    [REJECTER, 'web', VALUES.rolling],
  ]) {
    const reference = `${platform}@prod/latest`;
    const reader = readerOf(api, name, { reference });
    expect((await reader.read('/output', '&reveal=true')).body.db.password).toBe(value);
    const reason = `cannot sign in with ${value}`;
    // Only a reader's first refusal is kept.
    if (name !== REJECTER)
      expect((await reader.report('refused', { reason })).body.taken).toBe(true);
    const rejection = { reader: name, etag: reader.etag, reason };
    expect((await api.post(`/api/${reference}/rejections`, rejection)).status).toBe(202);
  }
  const refusing = await listed(admin, '?state=refused');
  expect(refusing.map(({ reason }) => reason)).toEqual([WITHHELD_REASON, WITHHELD_REASON]);
  const { text } = await admin.get(`/api/-/proposals/${ROLLING}`);
  expect(text).toContain(WITHHELD_REASON);
  expect(valuesIn(text)).toEqual([]);
}

/** One refusal aborts this rollout, so its reason reaches the log and the webhooks. */
async function abortWithValue({ server, admin, callerNamed }, route) {
  const at = `/api/-/proposals/by-${route}`;
  await admin.put(at, {
    changes: [secret('core@staging', 'db-password', VALUES.sent)],
    stages: [{ environments: ['staging'], percent: 100 }],
    abortAfter: 1,
  });
  await admin.post(`/api/-/proposals/${ROLLING}/abort`);
  expect((await admin.post(`${at}/advance`, { stage: 0 })).status).toBe(200);
  const api = server.as(callerNamed('staging reader').token);
  const reader = readerOf(api, route, { reference: 'ios@staging/latest' });
  const reason = (await reader.read('/output', '&reveal=true')).body.db.url;
  expect(valuesIn(reason)).toEqual(['sent']);
  if (route === 'reports') await reader.report('refused', { reason });
  else
    await api.post('/api/ios@staging/latest/rejections', {
      reader: route,
      etag: reader.etag,
      reason,
    });
  await expect.poll(async () => (await admin.get(at)).body.state, EVENTUALLY).toBe('aborted');
}

/** Requests that hold a value and are refused. An error must not quote it. */
async function saveBadly({ admin }, judge) {
  const value = VALUES.sent;
  const change = secret('core', 'db-password', value);
  const at = '/api/core/secrets/db-password';
  for (const [method, path, body] of [
    ['PUT', at, JSON.stringify({ value }).slice(0, -2)],
    ['PUT', at, `{"value": ${value}}`],
    ['PUT', at, value],
    ['PUT', at, { value: [value] }],
    ['PUT', at, { value, extra: value }],
    ['PUT', at, { value: value.repeat(2000) }],
    ['PUT', '/api/core/secrets/1', { value }],
    ['PUT', '/api/core@nowhere/secrets/db-password', { value }],
    ['POST', '/api/-/commits', { changes: [{ ...change, name: '' }] }],
    ['POST', '/api/-/commits', { changes: [{ ...change, op: 'secrets' }] }],
    ['POST', '/api/-/commits', { changes: [change], baseRevision: 1 }],
    ['PUT', `/api/-/proposals/${OPEN}`, { changes: [change], stages: [{ percent: 101 }] }],
  ]) {
    const answer = await admin.call(method, path, body, { 'content-type': 'application/json' });
    const where = `${method} ${path}, refused with ${answer.text}`;
    expect(answer.status, where).toBeGreaterThanOrEqual(400);
    judge('admin', where, valuesInMessage(answer), []);
  }
}

function expectMostToSucceed(all, succeeded, share) {
  const refused = [...all].filter((each) => !succeeded.has(each));
  expect(all.size).toBeGreaterThan(50);
  expect(refused.length, `never succeeded: ${refused.join(', ')}`).toBeLessThan(
    all.size * (1 - share),
  );
}

it.each(Object.keys(STORES))(
  'shows a planted value only to the reads that may reveal it, on %s',
  async (store) => {
    const { db, contents } = await STORES[store]();
    const scene = await plant(db);
    const { server, admin, receiver } = scene;
    // Who is shown what does not depend on the store, so once is enough for most kinds of caller.
    const callers = scene.callers.filter(({ name }) => store === 'SQLite' || FEW.includes(name));
    const { judge, shown, faults } = newJudge();

    function search(what, pieces) {
      const hasLandmark = pieces.some(({ bytes }) => bytes.includes(LANDMARK));
      expect(hasLandmark, `${what} should have what is no secret`).toBe(true);
      for (const { path, bytes } of pieces)
        judge('an operator', `${what}: ${path}`, valuesIn(bytes), []);
    }
    async function searchWhatIsKept() {
      search('the database', [...(await contents())]);
      search('a backup', [{ path: 'all of it', bytes: (await admin.get('/api/-/backup')).bytes }]);
    }

    await refuseWithValues(scene);
    await saveBadly(scene, judge);
    const routes = await routeDriver(scene, callers, judge);
    await routes.look();
    expect(faults()).toEqual([]);
    // Each has been shown all that it has a right to, so no refusal has hidden a read.
    for (const { name } of callers) expect(shown[name], name).toEqual(RIGHTS[name]?.toSorted());
    expect([...routes.encodings]).toEqual(expect.arrayContaining(['gzip', 'br']));

    const commands = await commandDriver(scene, callers, judge);
    await commands.look();
    // Before the writes too, as one of them forgets old values.
    await searchWhatIsKept();

    // These stay open, to hear of all that follows.
    const streams = [
      await admin.watch('/api/-/watch'),
      await admin.watch('/api/ios@prod/latest/watch'),
      await server.watch('/api/mobile@prod/latest/watch?reveal=true'),
      await server
        .as(scene.callerNamed('writer').token)
        .watch(`/api/ios@prod/latest/watch?reveal=true&reader=${CANARY}`),
    ];
    for (const route of ['reports', 'rejections']) await abortWithValue(scene, route);
    await scene.mend();
    await commands.write();
    await routes.write();
    await routes.lookBack();
    expectMostToSucceed(routes.routes, routes.succeeded, 0.8);
    expectMostToSucceed(commands.commands, commands.succeeded, 0.7);

    // A webhook is told of commits in order, so one that has the last has had them all.
    await admin.put('/api/last/1.0.0?message=the-last-commit', {});
    const heard = () => receiver.calls.filter(({ bytes }) => bytes.includes('the-last-commit'));
    await expect
      .poll(() => heard().map(({ url }) => url), EVENTUALLY)
      .toEqual(expect.arrayContaining(['/json', '/slack']));
    for (const call of receiver.calls) judge('a receiver', call.url, valuesInMessage(call), []);
    for (const { lines } of streams) judge('a watcher', 'a stream', valuesIn(lines.join()), []);
    await searchWhatIsKept();

    await server.stop();
    const log = await server.stderr;
    expect(log).toContain('/api/core/secrets/db-password');
    for (const line of valuesIn(log).length > 0 ? log.split('\n') : [])
      judge('an operator', `the log: ${line}`, valuesIn(line), []);
    // A server that stops saves what it had only in memory.
    search('the database', [...(await contents())]);
    expect(faults()).toEqual([]);
  },
  LONGEST_MS,
);

// A server that logs every request never takes the shortcut.
it(
  'shows no more by the shortcut for repeated reads',
  async () => {
    const scene = await plant(await sqlite.locate(), 'info');
    const { judge, shown, faults } = newJudge();
    await (await routeDriver(scene, scene.callers, judge)).lookAtOutputs();
    expect(faults()).toEqual([]);
    expect(Object.keys(shown).sort()).toEqual(Object.keys(RIGHTS).sort());
  },
  LONGEST_MS,
);
