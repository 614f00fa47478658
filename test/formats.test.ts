import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { connect } from '../src/client/node.js';
import { restoreBackup } from '../src/index.js';
import { serve } from './support/http.js';
import { freePort } from './support/ports.js';
import { scratch } from './support/scratch.js';
import { postgres, sqlite } from './support/stores.js';

// These files were written by the release that brought each format. Add to them; never replace one.
// Format 2 is the store of format 1, migrated, with each new feature added.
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

describe.each([1, 2])('format %i', (format) => {
  const fixture = (name) => `test/fixtures/format-${format}/${name}`;

  it.each([
    ['a SQLite store', () => copied(fixture('store.sqlite'))],
    ['a backup, on SQLite', () => restored(fixture('store.backup'), sqlite)],
    ['a backup, on PostgreSQL', () => restored(fixture('store.backup'), postgres)],
  ])('%s opens whole', async (_, locate) => {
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
      cacheFile: await copied(fixture('copy.json')),
    });
    await config.close();
    expect([config.id, config.text]).toEqual(['app/1.0.0', OUTPUT]);
  });
});
