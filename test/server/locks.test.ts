import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { STORES } from '../support/stores.js';

const DOCUMENTS = {
  'core/1.0.0': { a: 1 },
  'app/1.0.0': { '@extends': 'core' },
  'app/1.1.0-rc.1': {},
  'app/2.0.0': {},
};

async function locked(options) {
  const api = await serve(DOCUMENTS, options);
  await api.put('/api/-/locks/shipped', { platform: 'app', range: '^1.0.0' });
  return api;
}

it('refuses to change or delete a locked document, by any route', async () => {
  const api = await locked();
  const commit = (change) =>
    api.post('/api/-/commits', { changes: [{ platform: 'app', ...change }] });
  for (const { status, body } of [
    await api.put('/api/app/1.0.0', {}),
    await api.put('/api/app/v1.0.0?dryRun=true', {}),
    await api.put('/api/app/1.1.0-rc.1', { a: 1 }),
    await api.delete('/api/app/1.0.0'),
    await api.delete('/api/app'),
    await commit({ op: 'put', version: '1.0.0', content: {} }),
    await commit({ op: 'delete' }),
    await api.post('/api/-/commits/2/revert'),
  ])
    expect([status, body.code, body.details.lock]).toEqual([409, 'locked', 'shipped']);
  await expect(api.registry.put('app/1.0.0', {})).rejects.toMatchObject({ code: 'locked' });
  expect(api.registry.revision).toBe(5);
});

it('allows all else: the same document, other versions, new ones, and what parents change', async () => {
  const api = await locked();
  await api.post('/api/app/versions', { version: '1.3.0' });
  for (const { status } of [
    await api.put('/api/app/1.0.0', DOCUMENTS['app/1.0.0']),
    await api.put('/api/app/2.0.0', { b: 1 }),
    await api.put('/api/app/1.2.0', { b: 1 }),
    await api.put('/api/app/1.3.0', { b: 1 }),
    await api.put('/api/core/1.0.0', { a: 2 }),
  ])
    expect(status).toBeLessThan(300);
  expect(api.registry.get('app/1.0.0')).toEqual({ a: 2 });
  expect((await api.put('/api/app/1.3.0', {})).status).toBe(409);
  await api.post('/api/-/commits/5/revert');
  expect((await api.put('/api/app/1.3.0', {})).status).toBe(200);
});

describe.each(STORES)('on $name', ({ locate }) => {
  it('outlasts a backup, which is of format 2 only from then on', async () => {
    const formatOf = async (api) => /"format":(\d)/.exec((await api.get('/api/-/backup')).text)[1];
    const api = await locked({ db: await locate() });
    expect([await formatOf(await serve(DOCUMENTS)), await formatOf(api)]).toEqual(['1', '2']);
    const [file, db] = [join(scratch(), 'backup'), await locate()];
    writeFileSync(file, (await api.get('/api/-/backup')).text);
    await restoreBackup({ file, db });
    const restored = await serve({}, { db });
    expect(restored.registry.locks()).toEqual([
      { id: 'shipped', platform: 'app', range: '^1.0.0' },
    ]);
    expect((await restored.delete('/api/app/1.0.0')).body.code).toBe('locked');
  });
});

it('is managed from the command line and the library', async () => {
  const { url, registry } = await serve(DOCUMENTS);
  const run = (words) => stemma([...words.split(' '), '--url', url]);
  await run('lock put all core');
  await registry.putLock('old', { platform: 'app', range: '<2' });
  expect((await run('lock list')).stdout).toBe('all  core  every version\nold  app   <2\n');
  await run('lock delete all');
  await registry.deleteLock('old');
  expect(registry.locks()).toEqual([]);
  await expect(registry.putLock('x', { platform: 'app', range: 2 })).rejects.toThrow(
    'must be a string',
  );
});
