// Stores and loads that more than one benchmark uses.
import assert from 'node:assert/strict';
import { app, apps, settings } from './documents.js';
import { median, times } from './measure.js';
import { ADMIN_TOKEN, startStemma } from './processes.js';
import { scratch } from './scratch.js';
import { underLoad, wrk } from './wrk.js';

/** Apps of 5 KB through ten parents, the first of which has an overlay in `prod`. */
export async function layered(db, count, options) {
  const server = await startStemma(db, options);
  const parent = (n) => [
    `layer${n}`,
    { '@extends': n ? `layer${n - 1}/^1.0.0` : [], ...settings(460, `layer${n}-`) },
  ];
  await server.load([...times(10, parent), ...apps(count, 'layer9/^1.0.0')]);
  await server.call('PUT', '-/environments/prod', {});
  await server.call('PUT', 'layer0@prod/overlay', { 'layer0-0': { level: 'warn' } });
  const inProd = { name: 'in-prod', read: '*', environments: ['prod'] };
  return {
    ...server,
    token: await server.readToken(),
    prodToken: (await server.call('POST', '-/tokens', inProd)).token,
  };
}

export const WRITTEN = JSON.stringify(app(1));

/** `commits` gives how many 32 writers make in a second, each of a 0.5 KB document over a base. It leaves the server paused. */
export async function forWriters(db, options) {
  const server = await startStemma(db, options);
  await server.load([['base', settings(5000)], ...apps(1000)]);
  const head = async () => (await server.call('GET', '-/commits?limit=1'))[0].revision;
  async function commits(round, seconds = 3) {
    server.resume();
    const before = await head();
    const rate = await wrk(server.url, {
      token: ADMIN_TOKEN,
      seconds,
      lua: `local n = 0 request = function() n = n + 1
        return wrk.format("PUT", "/api/app" .. n % 1000 .. "/1.0.0", nil, '${WRITTEN.slice(0, -1)},"edit":"${round}-' .. n .. '"}') end`,
    });
    assert((await head()) - before >= rate * seconds * 0.95, 'each answer must be of a commit');
    server.pause();
    return rate;
  }
  return { ...server, commits };
}

/** A stopped store with so many platforms, each with a document of 0.5 KB over a base of 50 KB. */
export async function largeStore(count, main) {
  const db = scratch(`${count}${main ? '-released' : ''}.db`);
  const server = await startStemma(db, { main });
  await server.load([['base', settings(50_000)]]);
  for (let start = 0; start < count; start += 10_000)
    await server.load(times(10_000, (n) => [`app${start + n}`, app(start + n)]));
  const token = await server.readToken();
  await server.stop();
  return { db, main, token, count };
}

export async function startUpOf({ db, main }) {
  const server = await startStemma(db, { main });
  await server.stop();
  return server.startUp;
}

/** Reads so many documents of a large store, one after another, so that no answer comes from a cache. */
export async function firstReads(store, reads, { seconds = 2, patience } = {}) {
  const server = await startStemma(store.db, { main: store.main });
  const runs = [];
  for (let done = 0; done < reads; done += Math.ceil(runs.at(-1).rate * seconds)) {
    const lua = `local n = ${done} request = function() n = n + 1; return wrk.format(nil, "/api/app" .. n % ${store.count} .. "/%5E1.0.0/output") end`;
    runs.push(await underLoad(server.url, { token: store.token, lua, seconds, patience }));
  }
  const result = {
    rate: median(runs.map(({ rate }) => rate)),
    longest: Math.max(...runs.map(({ longest }) => longest)),
    resident: server.resident(),
    peak: server.peakResident(),
    startUp: server.startUp,
  };
  await server.stop();
  return result;
}

export const put = (platform, version, content) => ({ op: 'put', platform, version, content });
export const coreAt = (round) => ({ round, at: 'base', api: { timeoutMs: 8000, retries: 3 } });
export const appWith = (more) => ({ '@extends': 'core/^1.0.0', ...more });

/** All versions extend `core`, which has an overlay in each of 12 environments. */
export async function wide(db, { platforms = 300, versions = 100, main } = {}) {
  const server = await startStemma(db, { main });
  const commit = (changes) => server.call('POST', '-/commits', { changes });
  await commit([put('core', '1.0.0', coreAt(0)), put('solo', '1.0.0', {})]);
  for (const n of times(platforms, (each) => each))
    await commit(times(versions, (minor) => put(`app${n}`, `1.${minor}.0`, appWith({ minor }))));
  for (const name of times(12, (n) => `env${n}`))
    await commit([
      { op: 'environment', name },
      { op: 'overlay', platform: 'core', environment: name, content: { at: name } },
    ]);
  return server;
}
