import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openRegistry, parseJson, printJson } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

it('works embedded, and holds the same after reopening', async () => {
  const db = join(scratch(), 'x.db');
  const first = await openRegistry({ db });
  await first.put('core/1.0.0', parseJson('{"id":9007199254740993,"2":2.0}'));
  await first.put('ios/2.0.0', { '@extends': 'core/^1.0.0', theme: 'dark' });
  await first.commit([{ op: 'platform', platform: 'web', versions: ['1.0.0', '2.0.0'] }]);
  await first.delete('web/2.0.0');
  await first.close();
  await expect(first.put('a/1.0.0', {})).rejects.toMatchObject({ code: 'unavailable' });

  const registry = await openRegistry({ db });
  expect(registry.revision).toBe(4);
  expect(registry.list().at(-1)).toEqual({ name: 'web', versions: ['1.0.0'] });
  expect(printJson(registry.read('ios').output)).toBe(
    '{"id":9007199254740993,"2":2.0,"theme":"dark"}',
  );
  expect(registry.get('ios/2.5', { match: 'floor' }).theme).toBe('dark');
  expect(() => registry.get('web')).toThrow('unpublished');
  await registry.close();
});

it('numbers concurrent commits without gaps, skipping those that are refused', async () => {
  const registry = await openRegistry({ db: ':memory:' });
  const results = await Promise.allSettled(
    [{ n: 1 }, { '@extends': 'none' }, { n: Number.NaN }, { n: 2 }].map((content) =>
      registry.put('a/1.0.0', content),
    ),
  );
  expect(results.map(({ value, reason }) => value?.revision ?? reason.code)).toEqual([
    1,
    'unresolved_reference',
    'syntax_error',
    2,
  ]);
  await registry.close();
});

it('refuses terms of the wrong type from a caller without types', async () => {
  const registry = await openRegistry({ db: ':memory:' });
  await registry.put('a/1.0.0', {}, { message: null });
  const recall = { platform: 'a', affected_versions: ['*'], reason: '' };
  for (const write of [
    () => registry.put('a/2.0.0', {}, { author: 7 }),
    () => registry.putRecall('r', { ...recall, reason: undefined }),
    () => registry.putRecall('r', { ...recall, affected_versions: '*' }),
    () => registry.putRecall('r', { ...recall, affected_versions: [1] }),
    () => registry.putContract('c', { platform: 'a', range: ['1'], schema: {} }),
  ]) {
    await expect(write()).rejects.toMatchObject({ code: 'invalid_request' });
  }
  expect(await registry.commits()).toMatchObject([{ revision: 1, message: '' }]);
  await registry.close();
});
