import { createHash } from 'node:crypto';
import { text as textOf } from 'node:stream/consumers';
import { openRegistry } from '../../src/index.js';

/**
 * A real backup with every kind of record, the same on each run. In `records` the checksum is left
 * off, and what a write stores is data under `value.json`, so that an edit can reach inside it.
 */
export async function sampleBackup() {
  const registry = await openRegistry({ db: ':memory:' });
  await registry.commit([
    { op: 'put', platform: 'core', version: '1.0.0', content: { a: 1 } },
    { op: 'put', platform: 'core', version: '1.1.0', content: { a: 2 } },
    { op: 'put', platform: 'app', version: '1.0.0', content: { '@extends': 'core/^1' } },
    { op: 'put', platform: 'gone', version: '1.0.0', content: {} },
    { op: 'platform', platform: 'lib', scheme: 'perl', versions: ['1.10'] },
  ]);
  await registry.putContract('c', { platform: 'core', range: '^1', schema: { required: ['a'] } });
  await registry.putRecall('r', { platform: 'core', affected_versions: ['1.1.0'], reason: 'bad' });
  await registry.delete('gone', { author: 'ci', message: 'Tidy up' });
  await registry.put('core/1.0.0', { a: 3 });
  const { keyring } = registry.engine;
  await keyring.create({ name: 'root', admin: true }, true);
  await keyring.create({ name: 'ci', read: '*', write: ['app'], expiresAt: '2999-01-31' }, false);
  const lines = (await textOf(registry.backup())).trim().split('\n');
  await registry.close();

  const records = lines.slice(0, -1).map((line) => JSON.parse(line, revive));
  const { tokens } = records[1].access;
  tokens.sort((a, b) => b.admin - a.admin);
  for (const [index, token] of tokens.entries()) {
    Object.assign(token, { id: `${index}`.repeat(16), hash: `${index}`.repeat(43) });
  }
  return { records, text: sealed(records) };
}

function revive(key, value) {
  if (key === 'time' || key === 'createdAt') return '2025-01-31T12:00:00.000Z';
  return key === 'value' && value !== null ? { json: JSON.parse(value) } : value;
}

/** The text of a backup that holds these records, and a right checksum. */
export function sealed(records) {
  const store = (_, value) => (value?.json === undefined ? value : JSON.stringify(value.json));
  const text = records.map((record) => `${JSON.stringify(record, store)}\n`).join('');
  return `${text}{"sha256":"${createHash('sha256').update(text).digest('hex')}"}\n`;
}
