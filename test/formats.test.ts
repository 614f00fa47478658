import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect } from '../src/client/node.js';
import { openRegistry, restoreBackup } from '../src/index.js';
import { serve } from './support/http.js';
import { freePort } from './support/ports.js';
import { scratch } from './support/scratch.js';
import { postgres, sqlite } from './support/stores.js';

// These files were written by the release that brought each format. Add to them; never replace one.
// Each format has the stores of the one before, migrated, with each new feature added.
const TOKEN = 'stemma_xicJ_ELrW_yuYzG8U1s9mI86VnBtDfZ-ZyUklqjyFQA';
const OUTPUT = '{"10":9007199254740993,"2":2.0,"own":"é"}';

async function copied(fixture) {
  const file = join(scratch(), 'copy');
  copyFileSync(fixture, file);
  return file;
}

async function restored(file, store) {
  const db = await store.locate();
  await restoreBackup({ file, db });
  return db;
}

const sourcesOf = (format, name) => {
  const file = `test/fixtures/format-${format}/${name}`;
  return [
    ['a SQLite store', () => copied(`${file}.sqlite`)],
    ['a backup, on SQLite', () => restored(`${file}.backup`, sqlite)],
    ['a backup, on PostgreSQL', () => restored(`${file}.backup`, postgres)],
  ];
};

describe.each([1, 2, 3])('format %i', (format) => {
  it.each(sourcesOf(format, 'store'))('%s opens whole', async (_, locate) => {
    const api = (await serve({}, { db: await locate() })).as(TOKEN);
    expect((await api.get('/api/schemas')).body).toEqual([
      { name: 'app', versions: ['1.0.0'] },
      { name: 'core', versions: ['1.0.0', '1.1.0'] },
      { name: 'module', versions: ['1.10'], scheme: 'perl' },
    ]);
    expect((await api.get('/api/app/latest/output')).text).toBe(OUTPUT);
    expect((await api.get('/api/app/latest/output?at=3')).body).toEqual({ bad: true, own: 'é' });
    expect((await api.get('/api/gone/1.0.0/history')).body).toHaveLength(2);
    expect((await api.get('/api/app/1.0.0/history')).body.at(-1)).toMatchObject({
      revision: 2,
      author: 'ci',
      message: 'Add\0app',
    });
    expect((await api.put('/api/app/1.0.0', {})).body.code).toBe('contract_violation');
    if (format === 1) return;
    expect((await api.get('/api/-/grants')).body).toEqual([
      { id: 'team', claims: { groups: 'dev' }, read: ['mod*'] },
    ]);
    expect((await api.get('/api/-/webhooks')).body).toMatchObject([
      { id: 'chat', format: 'slack' },
    ]);
    expect((await api.get('/api/-/commits')).body[0].message).toMatch(
      /^Forget the old values of module/,
    );
    expect((await api.get('/api/app@prod/latest/output?reader=qa')).body.next).toBe(true);
    expect((await api.get('/api/-/proposals/next')).body).toMatchObject({
      approvals: ['bo'],
      needs: [],
    });
    expect((await api.get('/api/app@prod-eu/overlay/history')).body[0].override).toBe('An outage');
    expect((await api.delete('/api/app@prod-eu/overlay')).body.code).toBe('approval_required');
    expect((await api.get('/api/module@prod-eu/overlay/source')).text).toBe('# A comment.\n{}\n');
    expect((await api.get('/api/module@prod-eu/1.10/output')).body).toEqual({
      list: [true, 'prod'],
    });
    expect((await api.put('/api/module@prod-eu/overlay', { '@unset': ['list'] })).body.code).toBe(
      'contract_violation',
    );
    expect((await api.get('/api/-/tokens')).body.find(({ name }) => name === 'eu')).toMatchObject({
      overlaysOnly: true,
      defaultEnvironment: 'prod-eu',
    });
    expect((await api.get('/api/module/1.10/output')).body).toEqual({ list: [true] });
    expect((await api.delete('/api/module')).body.code).toBe('locked');
  });

  it("a client's last good copy opens whole", async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const config = await connect({
      url,
      reference: 'app',
      cacheFile: await copied(`test/fixtures/format-${format}/copy.json`),
    });
    await config.close();
    expect([config.id, config.text]).toEqual(['app/1.0.0', OUTPUT]);
  });
});

// Each proposal changes `n` from 0 to 1 in the platform of its own name. Prod takes one approval.
describe.each([2, 3])('the proposals of format %i', (format) => {
  it.each(sourcesOf(format, 'proposals'))(
    '%s opens whole, and carries on',
    async (source, locate) => {
      const { registry } = await serve({}, { db: await locate() });
      const proposals = await registry.proposals();
      expect(proposals).toMatchObject([
        { id: 'aborted', state: 'aborted', stage: 1, approvals: [], reason: 'Enough' },
        { id: 'approved', state: 'open', stage: 0, approvals: ['bo'] },
        { id: 'landed', state: 'landed', approvals: ['bo'] },
        { id: 'open', state: 'open', stages: [{ environments: ['staging'] }], approvals: [] },
        { id: 'rolling', state: 'rolling', stage: 1, approvals: ['bo'], abortAfter: 2 },
        { id: 'stale', state: 'open', reason: 'revision 15 changed stale/1.0.0, which it writes' },
        { id: 'timed', state: 'rolling', stage: 1, approvals: [] },
      ]);
      for (const { id } of proposals) {
        expect(await registry.proposal(id)).toMatchObject({
          message: `Make it ${id}`,
          authors: ['ana'],
          changes: [{ op: 'put', platform: id, version: '1.0.0' }],
        });
      }
      // After a restore, a stage waits for a person.
      expect('holdEndsAt' in proposals.at(-1)).toBe(source === 'a SQLite store');
      const isServed = (reader) => registry.get('rolling@prod', { reader }).n === 1;
      expect([...'abcdefgh'].filter(isServed).join('')).toBe('acdfg');
      expect(registry.get('timed@staging')).toEqual({ n: 1 });

      await expect(registry.advance('stale', 0)).rejects.toMatchObject({
        code: 'rollout_conflict',
      });
      await registry.advance('open', 0);
      await expect(registry.advance('open', 1)).rejects.toMatchObject({
        code: 'approval_required',
      });
      await registry.approve('open', proposals[3].digest, { author: 'bo' });
      await registry.advance('open', 1);
      await registry.advance('approved', 0);
      await registry.advance('rolling', 1);
      await registry.abort('timed');
      const served = proposals.map(({ id }) => [id, registry.get(`${id}@staging`).n]);
      expect(Object.fromEntries(served)).toEqual({
        aborted: 0,
        approved: 1,
        landed: 1,
        open: 1,
        rolling: 1,
        stale: 2,
        timed: 0,
      });
    },
  );
});

it.each(sourcesOf(3, 'proposals'))(
  '%s of format 3 has its settings, placeholders and secrets',
  async (_, locate) => {
    const registry = await openRegistry({
      db: await locate(),
      secretKey: 'the-key-of-the-fixtures-of-format-3',
    });
    onTestFinished(() => registry.close());
    expect(registry.settings()).toEqual({ expressions: true, attributes: { country: 'text' } });
    expect(registry.get('filled', { context: { country: 'de' } }).url).toBe(
      'https://eu.example.com',
    );
    expect(await registry.reveal('filled')).toEqual({
      region: 'us',
      url: 'https://us.example.com',
      db: 'p%40ss',
    });
  },
);
