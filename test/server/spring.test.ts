import { describe, expect, it } from 'vitest';
import { serveForProposals } from '../support/proposals.js';
import { listed } from '../support/readers.js';
import { startSpringApp } from '../support/spring.js';

const BASE = { debug: true, db: { url: 'h2', pool: 1 }, hosts: ['a', 'b'], log: { org: 'INFO' } };

async function serveShop() {
  const { admin, issue, registry } = await serveForProposals();
  await registry.putEnvironment('mysql');
  await registry.put('shop/1.0.0', { '@extends': 'core/^1', ...BASE });
  await registry.put('shop@prod', { '@unset': ['debug'], db: { url: 'pg', pool: 9 } });
  await registry.put('shop@mysql', { db: { url: 'mysql' }, hosts: ['m'] });
  const read = async (profiles, api = admin) =>
    (await api.get(`/spring/shop/${profiles}`)).body.propertySources[0].source;
  const reader = (environments, more?) => issue('app', { read: ['shop'], environments, ...more });
  return { admin, registry, read, reader };
}

describe('several profiles', () => {
  it('stacks what each environment sets or removes, in the order asked for', async () => {
    const { read } = await serveShop();
    const both = { n: 1, 'db.pool': 9, 'hosts[0]': 'm', 'log.org': 'INFO' };
    expect(await read('prod,mysql')).toEqual({ ...both, 'db.url': 'mysql' });
    expect(await read('mysql,other,prod')).toEqual({ ...both, 'db.url': 'pg' });
    expect(await read('prod,mysql,prod')).toEqual({ ...both, 'db.url': 'mysql' });
  });

  it('counts a value that an overlay repeats, inherits from an overlay, or takes from a part', async () => {
    const { read, registry } = await serveShop();
    expect((await read('prod,staging'))['db.pool']).toBe(9);
    await registry.put('shop@staging', { db: { pool: 1 } });
    expect((await read('prod,staging'))['db.pool']).toBe(1);

    await registry.put('core@prod', { n: 2 });
    await registry.put('core@mysql', { n: 1 });
    expect([(await read('prod,mysql')).n, (await read('mysql,prod')).n]).toEqual([1, 2]);

    await registry.put('shop@staging', { db: { pool: { '@extends': 'solo#/s' }, url: 'x' } });
    await registry.put('solo/1.0.0', { s: 5 });
    expect((await read('prod,staging'))['db.pool']).toBe(5);
  });

  it('applies a shared parent once', async () => {
    const { read, registry } = await serveShop();
    await registry.commit([{ op: 'environment', name: 'canary', parent: 'prod' }]);
    await registry.put('shop@prod-eu', { db: { url: 'eu' }, debug: false });
    await registry.put('shop@canary', { db: { pool: 2 } });
    expect(await read('prod-eu,canary')).toMatchObject({
      'db.url': 'eu',
      'db.pool': 2,
      debug: false,
    });
    expect((await read('mysql,canary'))['db.url']).toBe('pg');
  });

  it('keeps both the value and the members of a name', async () => {
    const { read, registry } = await serveShop();
    await registry.put('shop@prod', { level: { org: 'WARN' } });
    await registry.put('shop@mysql', { level: { org: { sql: 'DEBUG' } }, map: { '[a.b]': 1 } });
    for (const profiles of ['prod,mysql', 'mysql,prod'])
      expect(await read(profiles)).toMatchObject({
        'level.org': 'WARN',
        'level.org.sql': 'DEBUG',
        'map[a.b]': 1,
      });
  });

  it('takes the right to each, however warm the cache is', async () => {
    const { admin, reader } = await serveShop();
    const [one, both] = [await reader(['mysql']), await reader(['mysql', 'prod'])];
    for (const path of ['shop/prod,mysql', 'shop/mysql,prod', 'shop-prod,mysql.json']) {
      const statuses = [];
      for (const api of [admin, one, both])
        statuses.push((await api.get(`/spring/${path}`)).status);
      expect([path, ...statuses]).toEqual([path, 200, 403, 200]);
    }
  });

  it('lists the reader in each environment, and serves it a rollout in any of them', async () => {
    const { admin, registry, read } = await serveShop();
    const standing = async () =>
      (await listed(admin)).map(({ environment, status }) => `${environment} ${status}`).sort();
    await read('prod,mysql?reader=r');
    expect(await standing()).toEqual(['mysql current', 'prod current']);
    await registry.put('shop@prod', { db: { pool: 8 } });
    expect(await standing()).toEqual(['mysql current', 'prod behind']);

    const change = { op: 'overlay', platform: 'shop', environment: 'prod', content: { fresh: 1 } };
    await admin.propose('p', [change], { stages: [{ readers: ['r'] }] });
    await admin.advance('p', 0);
    expect((await read('prod,mysql?reader=r')).fresh).toBe(1);
    expect((await read('prod,mysql?reader=other')).fresh).toBeUndefined();
  });
});

describe('the answer for "default", which a client keeps beneath the next', () => {
  it('does not bring back a key that a profile removes', async () => {
    const { admin, registry } = await serveShop();
    await registry.put('shop@staging', { '@unset': ['log'] });
    const keys = async (...profiles) => {
      const properties = await startSpringApp(admin, 'shop', profiles);
      return ['debug', 'log.org', 'db.url'].filter((name) => name in properties);
    };
    expect(await keys()).toEqual(['debug', 'log.org', 'db.url']);
    expect(await keys('mysql')).toEqual(['debug', 'log.org', 'db.url']);
    expect(await keys('prod', 'mysql')).toEqual(['log.org', 'db.url']);
    expect(await keys('prod-eu', 'staging')).toEqual(['db.url']);
  });

  it("keeps the keys of the token's default environment from another one", async () => {
    const { registry, reader } = await serveShop();
    await registry.put('shop@staging', { mock: true });
    const app = await reader(['staging', 'mysql'], { defaultEnvironment: 'staging' });
    expect((await startSpringApp(app, 'shop', [])).mock).toBe(true);
    expect(await startSpringApp(app, 'shop', ['mysql'])).not.toHaveProperty('mock');
  });

  it('tells nothing of environments that the token lacks', async () => {
    const { admin, registry, reader } = await serveShop();
    await registry.putEnvironment('default');
    await registry.put('shop@default', { hidden: 1 });
    expect((await admin.get('/spring/shop/default')).text).toMatch(/hidden.*!prod|!prod.*hidden/);
    const { status, text } = await (await reader(['mysql'])).get('/spring/shop/default');
    expect([status, text]).toEqual([200, expect.not.stringMatching(/prod|hidden/)]);
  });

  it("puts no condition on Spring's own keys, which would stop the app", async () => {
    const { admin, registry } = await serveShop();
    await registry.put('solo/1.0.0', { spring: { profiles: { include: 'x' } } });
    await registry.put('solo@prod', { '@unset': ['spring'] });
    expect((await admin.get('/spring/solo/default')).body.propertySources).toHaveLength(1);
  });
});

it('takes a profile in any letter case, and names the source as it was asked for', async () => {
  const { admin, reader } = await serveShop();
  expect((await admin.get('/spring/shop/Prod,MySQL')).body.propertySources).toMatchObject([
    { name: 'shop-Prod,MySQL/1.0.0', source: { 'db.pool': 9, 'db.url': 'mysql' } },
  ]);
  const staging = await reader(['staging'], { defaultEnvironment: 'staging' });
  expect((await staging.get('/spring/shop/Prod')).status).toBe(403);
});

it('takes the labels main and master for the latest version, and lacks other branches', async () => {
  const { admin } = await serveShop();
  const answers = [];
  for (const label of ['main', 'master', 'feature(_)x', '9.0.0'])
    answers.push(await admin.get(`/spring/shop/prod/${label}`));
  expect(answers.map(({ status, body }) => body.version ?? status)).toEqual([
    '1.0.0',
    '1.0.0',
    404,
    404,
  ]);
});

it('changes the state with the properties, and only with them', async () => {
  const { admin, registry } = await serveShop();
  const states = () =>
    Promise.all(
      ['prod', 'mysql', 'prod,mysql'].map(
        async (profiles) => (await admin.get(`/spring/shop/${profiles}`)).body.state,
      ),
    );
  const before = await states();
  await registry.put('shop@prod', { more: 1 });
  expect((await states()).map((state, n) => state === before[n])).toEqual([false, true, false]);
});

describe('files', () => {
  it('are served in each format, with or without a label', async () => {
    const { admin, registry, reader } = await serveShop();
    const app = await reader('*');
    await registry.put('shop/2.0.0', { v: 2 });
    for (const [ending, ours] of [
      ['yml', 'yaml'],
      ['yaml', 'yaml'],
      ['json', 'json'],
      ['properties', 'properties'],
    ]) {
      const same = async (selector) =>
        (await admin.get(`/api/shop@prod-eu/${selector}/output.${ours}`)).text;
      expect((await app.get(`/spring/shop-prod-eu.${ending}`)).text).toBe(await same('latest'));
      expect((await app.get(`/spring/1.0.0/shop-prod-eu.${ending}`)).text).toBe(
        await same('1.0.0'),
      );
    }
    expect((await app.get('/spring/main/shop-prod,mysql.json')).body).toEqual({
      v: 2,
      db: { url: 'mysql', pool: 9 },
      hosts: ['m'],
    });
    const basic = { authorization: `Basic ${btoa('reader=r:the-admin-token')}` };
    expect((await admin.as().get('/spring/shop-prod.yml', basic)).status).toBe(200);
    expect(await listed(admin)).toMatchObject([{ reader: 'r', environment: 'prod' }]);
  });

  it('answer a platform that the token may not read as one that does not exist', async () => {
    const { registry, reader } = await serveShop();
    const app = await reader('*');
    const read = async (file) => {
      const { status, text } = await app.get(`/spring/${file}.json`);
      return [status, text];
    };
    const files = ['my.api-v2-prod', 'my.api-v2-typo', 'shop-prod-eu'];
    const before = await Promise.all(files.map(read));
    await registry.put('my.api-v2/1.0.0', {});
    await registry.put('shop-prod/1.0.0', {});
    expect(await Promise.all(files.map(read))).toEqual(before);
    expect([...before.map(([status]) => status), (await read('shop'))[0]]).toEqual([
      404, 404, 200, 404,
    ]);
  });

  it('have their placeholders filled in, unless that is turned off', async () => {
    const { admin, registry } = await serveShop();
    const content = {
      db: { host: 'h', port: 5 },
      key: 'host',
      all: ['${db.${key}}:${db.port}', '${NONE:${db.host}:{1}}', '${NONE}', '\\${key}', '${key'],
    };
    await registry.put('solo/1.0.0', content);
    expect((await admin.get('/spring/solo-default.json')).body.all).toEqual([
      'h:5',
      'h:{1}',
      '${NONE}',
      '${key}',
      '${key',
    ]);
    expect((await admin.get('/spring/solo-default.json?resolvePlaceholders=false')).body).toEqual(
      content,
    );
  });

  it.each([
    ['unprintable', { a: '${b}', b: '${a}' }],
    [
      'output_too_large',
      Object.fromEntries(
        Array.from({ length: 40 }, (_, n) => [`k${n}`, n ? `\${k${n - 1}}\${k${n - 1}}` : 'x']),
      ),
    ],
  ])('refuse placeholders without end: %s', async (code, content) => {
    const { admin, registry } = await serveShop();
    await registry.put('solo/1.0.0', content);
    expect(await admin.get('/spring/solo-default.yml')).toMatchObject({
      status: 400,
      body: { code },
    });
  });
});
