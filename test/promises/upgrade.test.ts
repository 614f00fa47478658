// A released server keeps running on PostgreSQL while today's starts beside it and migrates.
import { expect, it, onTestFinished } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { openStore } from '../../src/store/open.js';
import { sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';
import { brokenAnswers } from './support/answers.js';
import { expectFormat2ToCarryOn } from './support/format-2.js';
import { readEverything } from './support/reads.js';
import { describeReleases, serveRelease } from './support/released.js';
import { fillStore, signOnMode } from './support/rich-store.js';

const env = { STEMMA_ADMIN_TOKEN: 't', STEMMA_SECRET_KEY: 'a-key-for-the-tests-of-an-upgrade' };

async function inStore(db, change) {
  const store = await openStore(db);
  onTestFinished(() => store.close());
  await change(store);
}

const BEYOND_FORMAT_1 = {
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
  'a webhook': ({ today }) =>
    today.put('/api/-/webhooks/w', { url: 'https://hooks.test', platforms: ['none'] }),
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

const BEYOND_FORMAT_2 = {
  'a secret': ({ today }) => today.put('/api/p/secrets/db', { value: 'x' }),
  'a secret in a proposal': ({ today }) =>
    today.put('/api/-/proposals/s', {
      changes: [{ op: 'secret', platform: 'p', name: 'db', value: 'x' }],
    }),
  'a token for secrets': ({ today }) =>
    today.post('/api/-/tokens', { name: 's', read: '*', secrets: '*' }),
  'a grant for secrets': ({ today }) =>
    today.put('/api/-/grants/s', { claims: {}, read: '*', secrets: '*' }),
  expressions: ({ today }) => today.put('/api/-/settings', { expressions: true }),
  'an undo window': ({ today }) =>
    today.put('/api/-/policies/all', { platforms: ['q'], approvals: 1, undoSeconds: 60 }),
  'a plan-only token': ({ today }) =>
    today.post('/api/-/tokens', { name: 'plan', write: '*', planOnly: true }),
  'a plan-only grant': ({ today }) =>
    today.put('/api/-/grants/plan', { claims: {}, write: '*', planOnly: true }),
  'a canary': ({ today }) =>
    today.put('/api/-/policies/all', { platforms: ['q'], approvals: 0, canary: { percent: 5 } }),
  'a check': ({ today }) => today.put('/api/-/checks/up', { url: 'https://example.com' }),
  ...Object.fromEntries(
    Object.entries({ count: 1, notBefore: '2999-01-01T00:00Z', proof: { readers: 1 } }).map(
      ([field, value]) => [
        `a stage with ${field}`,
        ({ today }) =>
          today.put('/api/-/proposals/gone', {
            changes: [{ op: 'delete', platform: 'p' }],
            stages: [{ [field]: value }],
          }),
      ],
    ),
  ),
  async 'a comment'({ today }) {
    await today.put('/api/-/proposals/gone', { changes: [{ op: 'delete', platform: 'p' }] });
    await today.post('/api/-/proposals/gone/comments', { text: 'Why?' });
  },
};

/** By format, ways to store what it would misread. Add a line for every new feature. */
const NOVELTIES = { 1: BEYOND_FORMAT_1, 2: BEYOND_FORMAT_2 };

describeReleases((release) => {
  const novelties = NOVELTIES[release.format];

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

  it.each(
    release.format < 2
      ? []
      : [
          ['today', 'old'],
          ['old', 'today'],
        ],
  )(
    'the proposals of the %s server are taken to their ends by the %s one',
    async (first, second) => {
      const [db, mode] = await Promise.all([postgres.locate(), signOnMode()]);
      const servers = {
        old: await serveRelease(release, db, mode),
        today: await serveProcess(db, mode),
      };
      const filled = await fillStore(servers[first], release.format, mode.issuer);
      const { admin, author, approver, bystander } = filled.callers;
      const callers = { admin, author, approver, bystander };
      async function expectToAgreeWith(writer) {
        const { revision } = (await writer.get('/readyz')).body;
        const answers = [];
        for (const server of [servers.old, servers.today]) {
          await eventually(async () => (await server.get('/readyz')).body.revision).toBe(revision);
          answers.push(await readEverything(server, { ...filled, revision, callers }));
        }
        expect(brokenAnswers(...answers)).toEqual([]);
      }

      await expectToAgreeWith(servers[first]);
      await expectFormat2ToCarryOn(servers[second], filled);
      await expectToAgreeWith(servers[second]);
    },
  );

  it.each(Object.keys(novelties))('the old one is shut out by %s', async (novelty) => {
    const servers = await midUpgrade();
    const { old, today, id } = servers;
    await novelties[novelty](servers);

    // At once, before it can have polled; and again after today's server has changed the tokens.
    for (const name of ['first', 'second']) {
      const responses = [await old.put('/api/p/1.0.0', { n: 'past the rule' })];
      // Format 2 asks whether it is shut out only when it commits or polls. It keeps the fields of tokens that it does not know.
      if (release.format === 1)
        responses.push(
          await old.post('/api/-/tokens', { name: 'mine', admin: true }),
          await old.delete(`/api/-/tokens/${id}`),
        );
      for (const response of responses) expect(response.status).toBeGreaterThanOrEqual(500);
      await eventually(async () => (await old.get('/readyz')).status).toBe(503);
      expect((await today.post('/api/-/tokens', { name, read: '*' })).status).toBe(201);
    }
    for (const server of [old, today])
      expect((await server.get('/api/p/1.0.0/output')).body).toEqual({ n: 1 });
    expect((await today.get('/readyz')).status).toBe(200);
  });
});
