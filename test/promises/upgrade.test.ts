// A released server keeps running on PostgreSQL while today's starts beside it and migrates.
import { expect, it, onTestFinished } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { openStore } from '../../src/store/open.js';
import { sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';
import { describeReleases, serveRelease } from './support/released.js';

const env = { STEMMA_ADMIN_TOKEN: 't' };

async function inStore(db, change) {
  const store = await openStore(db);
  onTestFinished(() => store.close());
  await change(store);
}

/** Each stores something that format 1 would misread. Add a line for every new feature. */
const NOVELTIES = {
  'a lock': ({ today }) => today.put('/api/-/locks/all', { platform: 'p' }),
  'a part': ({ today }) => today.put('/api/q/1.0.0', { n: { '@extends': 'p#/n' } }),
  'a spread': ({ today }) => today.put('/api/q/1.0.0', { list: [{ '@extends': '...' }] }),
  'an environment': ({ today }) => today.put('/api/-/environments/prod', {}),
  'a token that writes only overlays': ({ today }) =>
    today.post('/api/-/tokens', { name: 'o', write: '*', environments: '*', overlaysOnly: true }),
  'a source': ({ today }) => today.put('/api/p/1.0.0/source', '{"n": 1} // note'),
  'a policy': ({ today }) => today.put('/api/-/policies/all', { platforms: '*', approvals: 1 }),
  'a proposal': ({ today }) =>
    today.put('/api/-/proposals/gone', { changes: [{ op: 'delete', platform: 'p' }] }),
  'a grant': ({ today }) => today.put('/api/-/grants/all', { claims: {}, read: '*' }),
  'a prefix': ({ today }) => today.post('/api/-/tokens', { name: 'p', read: ['p*'] }),
  'a webhook': ({ today }) => today.put('/api/-/webhooks/w', { url: 'http://localhost' }),
  'a new kind of record': ({ db }) =>
    inStore(db, async (store) => {
      const header = { time: new Date().toISOString(), author: '', message: '' };
      const writes = [{ kind: 'unheard-of', key: 'k', value: '{}' }];
      await store.log.append({ ...header, revision: 2, writes, affected: [] });
    }),
  'a new field of a token': ({ db }) =>
    inStore(db, (store) =>
      store.tokens.change(undefined, ({ put: [token] }) => ({
        put: [{ ...token, id: 'new', hash: 'new', unheardOf: true }],
      })),
    ),
};

describeReleases((release) => {
  async function midUpgrade() {
    const db = await postgres.locate();
    const old = (await serveRelease(release, db, { env })).as('t');
    await old.put('/api/p/1.0.0', { n: 1 });
    const { id, token } = (await old.post('/api/-/tokens', { name: 'app', read: '*' })).body;
    const today = (await serveProcess(db, { env })).as('t');
    expect(await sql(db, "SELECT value FROM stemma_meta WHERE name = 'format'")).toEqual([
      { value: String(MIGRATIONS.length) },
    ]);
    return { db, old, today, id, token };
  }

  it('both go on reading and writing while nothing new is used', async () => {
    const { old, today, id, token } = await midUpgrade();
    const changes = Array.from({ length: 700 }, (_, n) => ({
      op: 'put',
      platform: `heir${n}`,
      version: '1.0.0',
      content: { '@extends': 'p' },
    }));
    await today.post('/api/-/commits', { changes });
    for (const [n, writer] of [old, today, old].entries()) {
      const { revision } = (await writer.put('/api/p/1.0.0', { edit: n })).body;
      for (const reader of [old, today]) {
        const read = async (path) => (await reader.get(`${path}?minRevision=${revision}`)).body;
        expect(await read('/api/heir7/1.0.0/output')).toEqual({ edit: n });
        expect(await read('/api/heir7/1.0.0/history')).toHaveLength(n + 2);
      }
    }
    await today.delete(`/api/-/tokens/${id}`);
    await eventually(async () => (await old.as(token).get('/api/p')).status).toBe(401);
    expect((await old.get('/readyz')).status).toBe(200);
  });

  it.each(Object.keys(NOVELTIES))('the old one is shut out by %s', async (novelty) => {
    const servers = await midUpgrade();
    const { old, today, id } = servers;
    await NOVELTIES[novelty](servers);

    // At once, before it can have polled; and again after today's server has changed the tokens.
    for (const name of ['first', 'second']) {
      for (const response of [
        await old.put('/api/p/1.0.0', { n: 'past the rule' }),
        await old.post('/api/-/tokens', { name: 'mine', admin: true }),
        await old.delete(`/api/-/tokens/${id}`),
      ])
        expect(response.status).toBeGreaterThanOrEqual(500);
      await eventually(async () => (await old.get('/readyz')).status).toBe(503);
      expect((await today.post('/api/-/tokens', { name, read: '*' })).status).toBe(201);
    }
    for (const server of [old, today])
      expect((await server.get('/api/p/1.0.0/output')).body).toEqual({ n: 1 });
    expect((await today.get('/readyz')).status).toBe(200);
  });
});
