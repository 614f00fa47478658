import { setTimeout } from 'node:timers/promises';

import { expect, it } from 'vitest';
import { startServer } from '../../src/index.js';
import { caller } from '../support/http.js';
import { documentedExamples, startNginx } from '../support/nginx.js';
import { put, serveForProposals, withProposals } from '../support/proposals.js';
import { eventually } from '../support/watch.js';

const SHARED = 'public, max-age=30, stale-if-error=604800';
const PRIVATE = 'private, no-cache';
const OUTPUT = '/api/app@prod/latest/output';

async function servePublic(options) {
  const served = await serveForProposals({ public: ['app@prod', 'solo'], ...options });
  await served.registry.put('solo@staging', { s: 'secret' });
  return { ...served, anyone: withProposals(served.admin.as()) };
}

/** Twice, since the second answer comes from the shortcut. */
async function caching(api, path, headers) {
  const [first, second] = [await api.get(path, headers), await api.get(path, headers)].map(
    (each) => [
      each.status,
      ...['cache-control', 'vary', 'access-control-allow-origin'].map((name) => each.headers[name]),
    ],
  );
  expect(second, path).toEqual(first);
  return first;
}

it('opens the outputs, formats, stream and flags there, and no other route', async () => {
  const { admin, anyone } = await servePublic();
  const open = [];
  for (const [pattern, methods] of Object.entries((await admin.get('/openapi.json')).body.paths)) {
    for (const method of pattern.includes('{platform}') ? Object.keys(methods) : []) {
      const path = pattern
        .replace('{platform}', 'app@prod')
        .replace('{key}', 'n')
        .replace(/\{\w+\}/g, 'latest');
      const status = /watch|events/.test(path)
        ? (await anyone.watch(path)).response.statusCode
        : (await anyone.call(method.toUpperCase(), path, method === 'post' ? {} : undefined))
            .status;
      if (status !== 401) open.push(`${status} ${path.split('latest/')[1]}`);
    }
  }
  const outputs = ['', '.json', '.yaml', '.env', '.properties'].map((ending) => `output${ending}`);
  const flags = ['evaluate/flags', 'evaluate/flags/n', 'events'].map(
    (ending) => `ofrep/v1/${ending}`,
  );
  expect(open.sort()).toEqual([...outputs, ...flags, 'watch'].map((each) => `200 ${each}`).sort());

  await admin.propose('p', [put('core/1.0.0', { n: 2 })]);
  const others = ['app', 'app@staging', 'app@prod-eu', 'core@prod', 'solo@staging'].map(
    (facet) => `/api/${facet}/latest/output`,
  );
  for (const path of [
    ...others,
    `${OUTPUT}?at=4`,
    `${OUTPUT}.env?proposal=p`,
    '/api/app@prod/latest',
  ]) {
    await admin.get(path);
    expect(await caching(anyone, path), path).toEqual([401, PRIVATE, undefined, undefined]);
  }
});

it('marks as public only what is the same for all', async () => {
  const { admin, anyone, issue } = await servePublic({ cors: ['https://ours.example'] });
  const shared = [200, SHARED, 'Accept-Encoding', '*'];
  expect(await caching(anyone, OUTPUT)).toEqual(shared);
  expect(
    await caching(anyone, `${OUTPUT}.env?prefix=A`, { origin: 'https://ours.example' }),
  ).toEqual(shared);
  expect(
    await caching(anyone, OUTPUT, { 'if-none-match': (await anyone.get(OUTPUT)).headers.etag }),
  ).toEqual([304, ...shared.slice(1)]);
  for (const query of ['?reader=r', '?minRevision=1', '?%72eader=r'])
    expect(await caching(anyone, OUTPUT + query)).toEqual([200, PRIVATE, 'Accept-Encoding', '*']);
  expect(await caching(anyone, '/api/app@prod/9/output')).toEqual([404, PRIVATE, undefined, '*']);
  expect((await caching(admin, OUTPUT))[1]).toBe(PRIVATE);

  // A token is never worse than none, unless it could have meant another environment.
  expect(await caching(admin.as('lapsed'), OUTPUT)).toEqual(shared);
  expect(await caching(await issue('other', { read: ['core'] }), OUTPUT)).toEqual(shared);
  const plain = '/api/solo/latest/output';
  expect((await caching(admin.as('lapsed'), plain))[0]).toBe(401);
  expect(await caching(anyone, plain)).toEqual([
    200,
    SHARED,
    'Authorization, Cookie, Accept-Encoding',
    '*',
  ]);
  const staging = await issue('s', {
    read: '*',
    environments: ['staging'],
    defaultEnvironment: 'staging',
  });
  expect([
    (await caching(staging, plain))[1],
    await staging.read('solo'),
    await anyone.read('solo'),
  ]).toEqual([PRIVATE, { s: 'secret' }, { s: 1 }]);
});

it('answers preflights from any origin, for those routes alone', async () => {
  const { anyone } = await servePublic();
  const ask = async (path) =>
    (await anyone.call('OPTIONS', path, undefined, { origin: 'https://any.example' })).headers[
      'access-control-allow-origin'
    ];
  expect([await ask(OUTPUT), await ask('/api/app%40prod/1/ofrep/v1/evaluate/flags')]).toEqual([
    '*',
    '*',
  ]);
  expect([await ask('/api/app@prod/1.0.0'), await ask('/api/core/latest/output')]).toEqual([
    undefined,
    undefined,
  ]);
});

it('is answered from the cache of a real nginx, also while Stemma is down', async (context) => {
  const { registry } = await servePublic();
  const server = await startServer(registry, {
    port: 0,
    logLevel: 'silent',
    adminToken: 'key',
    public: ['app@prod', 'solo'],
    maxAge: 2,
  });
  const nginx = await startNginx(
    context,
    (port, dir) => `events {}
    http {
      upstream stemma { server ${new URL(server.url).host}; }
      ${documentedExamples().cache.replace('/var/cache/nginx', dir).replace('listen 443 ssl', `listen 127.0.0.1:${port}`)}
    }`,
  );
  const ask = async (path, token) => {
    const { status, headers } = await caller(nginx.url).as(token).get(path);
    return `${status} ${headers['x-cache']}`;
  };
  const secret = '/api/solo@staging/latest/output';
  expect([await ask(OUTPUT), await ask(OUTPUT)]).toEqual(['200 MISS', '200 HIT']);
  expect([await ask(secret, 'key'), await ask(secret)]).toEqual(['200 BYPASS', '401 MISS']);
  expect([await ask(`${OUTPUT}?reader=r`), await ask(`${OUTPUT}?reader=r`)]).toEqual([
    '200 MISS',
    '200 MISS',
  ]);

  await server.close();
  await eventually(() => ask(OUTPUT)).toBe('200 STALE');
  expect(await ask(secret, 'key')).toBe('502 BYPASS');
});

it('is 100 cached answers for 100 buckets behind nginx, which an abort reaches when they expire', async (context) => {
  async function deploy(maxAge) {
    const { admin } = await serveForProposals({ public: ['app@prod'], maxAge });
    const nginx = await startNginx(
      context,
      (port, dir) => `events {}
      http {
        upstream stemma { server ${new URL(admin.url).host}; }
        ${documentedExamples().cache.replace('/var/cache/nginx', dir).replace('listen 443 ssl', `listen 127.0.0.1:${port}`)}
      }`,
    );
    await admin.propose('p', [put('core/1.0.0', { n: 2 })], {
      stages: [{ environments: ['prod'], percent: 25 }],
    });
    await admin.advance('p', 0);
    async function covered() {
      let count = 0;
      for (let bucket = 0; bucket < 100; bucket++)
        count +=
          (await caller(nginx.url).get(`/api/app@prod/latest/output?bucket=${bucket}`)).body.n - 1;
      return count;
    }
    return { admin, covered };
  }

  const lasting = await deploy(600);
  expect([await lasting.covered(), await lasting.covered(), await lasting.covered()]).toEqual([
    25, 25, 25,
  ]);
  expect(await lasting.admin.registry.usage()).toMatchObject([{ reads: 100 }]);

  const brief = await deploy(1);
  expect(await brief.covered()).toBe(25);
  await brief.admin.abort('p');
  // nginx counts in whole seconds, and so may keep an answer for one more.
  await setTimeout(2000);
  expect(await brief.covered()).toBe(0);
});
