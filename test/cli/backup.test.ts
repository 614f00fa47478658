import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { openRegistry, printJson, restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const EXACT = '{"10":9007199254740993,"2":2.0,"a.b/~":"é\\u0000"}';

async function backedUp() {
  const api = await serve({ 'core/1.0.0': { a: 1 } });
  await api.put('/api/exact/1.0.0', EXACT);
  await api.put('/api/-/contracts/c', { platform: 'core', schema: { required: ['a'] } });
  const dir = scratch();
  return {
    api,
    dir,
    text: (await api.get('/api/-/backup')).text,
    file: join(dir, 'backup'),
    db: join(dir, 'new.db'),
  };
}

async function expectRestored(db) {
  const registry = await openRegistry({ db });
  expect([registry.revision, printJson(registry.read('exact').output)]).toEqual([3, EXACT]);
  await expect(registry.put('core/1.0.0', {})).rejects.toMatchObject({
    code: 'contract_violation',
  });
  await registry.close();
}

it('backs up a live server, and restores into an empty store only', async () => {
  const { api, file, db } = await backedUp();
  expect((await stemma(['backup', file, '--url', api.url, '--json'])).stdout).toBe(
    '{"revision":3}\n',
  );
  expect((await stemma(['restore', file, '--db', db])).stderr).toBe('Restored revision 3.\n');
  expect(await stemma(['restore', file, '--db', db])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is not empty'),
  });
  await expectRestored(db);
});

it('holds one revision, whatever is committed while it is read', async () => {
  const { api, file, db } = await backedUp();
  const chunks = api.registry.backup();
  await api.put('/api/core/2.0.0', { a: 2 });
  await writeFile(file, chunks);
  await restoreBackup({ file, db });
  await expectRestored(db);
});

it.each([
  ['gzipped', (text) => gzipSync(text)],
  ['with CRLF and a byte-order mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`],
  ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('restores a backup that was kept %s', async (_, keep) => {
  const { text, file, db } = await backedUp();
  writeFileSync(file, keep(text));
  await restoreBackup({ file, db });
  await expectRestored(db);
});

it.each([
  ['empty', () => '', 'the file is empty'],
  ['something else', () => '{"a": 1}', 'not a Stemma backup'],
  ['of a newer format', (text) => text.replace('"format":1', '"format":99'), 'upgrade Stemma'],
  ['cut within a line', (text) => text.slice(0, 300), 'cut off'],
  ['cut between lines', (text) => text.replace(/.*\n$/, ''), 'cut off'],
  ['changed by one digit', (text) => text.replace('740993', '740992'), 'checksum'],
  ['missing a line', (text) => text.replace(/.*exact\/1\.0\.0.*\n/, ''), 'checksum'],
  ['doubled', (text) => text + text, 'after the end'],
  ['gzipped and cut', (text) => gzipSync(text).subarray(0, 200), 'damaged'],
])('refuses a backup that is %s, and creates nothing', async (_, damage, message) => {
  const { text, file, db } = await backedUp();
  writeFileSync(file, damage(text));
  await expect(restoreBackup({ file, db })).rejects.toThrow(message);
  expect(existsSync(db)).toBe(false);
});

it('keeps the last backup when the next one is cut off', async () => {
  const { text, dir, file } = await backedUp();
  writeFileSync(file, text);
  const failing = createServer((_, response) => response.end(text.slice(0, 300))).listen(
    0,
    '127.0.0.1',
  );
  onTestFinished(() => failing.close());
  await once(failing, 'listening');
  expect(
    (await stemma(['backup', file, '--url', `http://127.0.0.1:${failing.address().port}`])).code,
  ).toBe(1);
  expect([readdirSync(dir), readFileSync(file, 'utf8')]).toEqual([['backup'], text]);
});
