import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const DOCUMENTS = {
  'core/1.0.0': { v: 0 },
  'core/1.1.0': { v: 1 },
  'core/1.2.0-rc.1': { v: 2 },
  'ranged/1.0.0': { '@extends': 'core/^1.0.0' },
  'pinned/1.0.0': { '@extends': 'core/1.1.0' },
  'narrow/1.0.0': { '@extends': 'core/~1.1.0' },
  'leaf/1.0.0': { '@extends': 'pinned' },
};
const RECALL = { platform: 'core', affected_versions: ['0.x', '>=1.1.0'], reason: 'Too slow' };
const PATH = '/api/-/recalls/slow';

it('steps ranges back in one commit, and forward again when lifted', async () => {
  const api = await serve(DOCUMENTS);
  const seen = async (selector) => {
    const { headers } = await api.get(`/api/core/${selector}/output`);
    return [headers['stemma-version'], headers['stemma-recalled']];
  };
  const stuck = ['narrow/1.0.0', 'pinned/1.0.0'];
  expect(await seen('1.1.0')).toEqual(['1.1.0', undefined]);
  expect((await api.put(`${PATH}?dryRun=true`, RECALL)).body).toMatchObject({
    revision: 7,
    stuck,
    moved: ['core/latest', 'core/^1'].map((reference) => ({
      reference,
      from: 'core/1.1.0',
      to: 'core/1.0.0',
    })),
  });
  expect((await api.put(PATH, RECALL)).body).toEqual({
    ok: true,
    revision: 8,
    changedCount: 1,
    changed: ['ranged/1.0.0'],
    stuck,
  });
  expect((await api.get('/api/-/recalls')).body).toEqual([{ id: 'slow', ...RECALL }]);
  expect(await seen('latest')).toEqual(['1.0.0', undefined]);
  expect(await seen('1.1.0')).toEqual(['1.1.0', 'slow']);
  expect(await seen('1.2.0-rc.1')).toEqual(['1.2.0-rc.1', 'slow']);
  expect((await api.put('/api/core/1.3.0', { v: 3 })).body.changed).toEqual(['core/1.3.0']);

  expect((await api.delete(PATH)).body).toMatchObject({ changed: ['ranged/1.0.0'], stuck: [] });
  expect(await seen('latest')).toEqual(['1.3.0', undefined]);
  expect((await api.get('/api/core/1.1.0?at=8')).headers['stemma-recalled']).toBe('slow');
});

it('is refused if the fall-back would break a contract', async () => {
  const api = await serve(DOCUMENTS);
  await api.put('/api/-/contracts/c', {
    platform: 'ranged',
    schema: { properties: { v: { minimum: 1 } } },
  });
  expect((await api.put(PATH, RECALL)).body.code).toBe('contract_violation');
  expect((await api.get('/api/-/recalls')).body).toEqual([]);
});

it.each([[[]], [['']], [['[1.0,2.0)']], ['1.0.0']])(
  'refuses affected_versions of %j',
  async (affected_versions) => {
    const api = await serve(DOCUMENTS);
    expect((await api.put(PATH, { ...RECALL, affected_versions })).status).toBe(400);
  },
);

it.each(['__proto__', 'constructor'])(
  'takes %s as any other name of a platform or a recall',
  async (name) => {
    const api = await serve({ [`${name}/1.0.0`]: { v: 0 }, 'app/1.0.0': { '@extends': name } });
    expect((await api.put(`/api/${name}/1.1.0`, { v: 1 })).body.changed).toContain('app/1.0.0');
    await api.put(`/api/-/recalls/${name}`, { ...RECALL, platform: name });
    expect((await api.get('/api/app/1.0.0/output')).body).toEqual({ v: 0 });
    expect((await api.get('/api/-/recalls')).body[0].id).toBe(name);
  },
);
