import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { newKeyText } from '../../src/registry/secrets/server-keys.js';
import { serveProcess, stemma } from '../support/processes.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { secret } from '../support/secrets.js';
import { STORES } from '../support/stores.js';

const OUTPUT = { a: 'first-value', b: 'second-value' };
const serveWith = (db, ...keys) => serveProcess(db, { env: { STEMMA_SECRET_KEY: keys.join() } });
const revealedAt = async (server) => (await server.get('/api/app/latest/output?reveal=true')).body;

async function fill(db, secretKey) {
  const registry = await openRegistry({ db, secretKey });
  await registry.commit([
    { op: 'settings', expressions: true },
    put('app/1.0.0', { a: '${{ secrets.a }}', b: '${{ secrets.b }}' }),
    ...Object.entries(OUTPUT).map(([name, value]) => secret('app', name, value)),
  ]);
  await registry.close();
}

/** What one key alone opens: the output, or else the code of the error. */
async function openedBy(db, secretKey) {
  const registry = await openRegistry({ db, secretKey });
  const opened = await registry.reveal('app').catch(({ code }) => code);
  await registry.close();
  return opened;
}

/** The command takes far longer to start than a rekey does, so the delay counts from its request. */
async function killingAfterRequest(server, delay) {
  const proxy = createServer((client) => {
    const upstream = connect(Number(new URL(server.url).port), '127.0.0.1');
    client.pipe(upstream).pipe(client);
    client.once('data', () => setTimeout(() => server.stop('SIGKILL'), delay));
    client.on('error', () => upstream.destroy());
    upstream.on('error', () => client.destroy());
  });
  onTestFinished(() => void proxy.close());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${proxy.address().port}`;
}

describe.each(STORES)('on $name', ({ locate }) => {
  it('a server that is killed during `secret rekey` loses nothing', async () => {
    const db = await locate();
    let key = newKeyText();
    await fill(db, key);
    // Each range is twice the last, from before the request is read to after it is answered.
    for (const most of [2, 4, 8, 16, 32, 64, 128]) {
      const [next, delay] = [newKeyText(), (most * (1 + Math.random())) / 2];
      const server = await serveWith(db, next, key);
      const url = await killingAfterRequest(server, delay);
      const { code } = await stemma(['secret', 'rekey', '--url', url]);
      await server.exited;

      const opened = [await openedBy(db, next), await openedBy(db, key)];
      const isDone = code === 0 || opened[0] !== 'no_key';
      expect(opened, `killed after ${delay} ms`).toEqual(
        isDone ? [OUTPUT, 'no_key'] : ['no_key', OUTPUT],
      );
      if (isDone) key = next;
    }

    const last = (await stemma(['secret', 'keygen'])).stdout.trim();
    const server = await serveWith(db, last, key);
    expect((await server.run('secret', 'rekey', '--dry-run')).stderr).toMatch(/^Dry run/);
    expect((await server.run('secret', 'rekey')).stderr).toMatch(/^The store now needs only/);
    expect((await server.run('secret', 'rekey')).stderr).toMatch(/^Nothing to do/);
    await server.stop('SIGKILL');
    expect(await revealedAt(await serveWith(db, last))).toEqual(OUTPUT);
  });

  it('a backup restores with its key, and says what is missing without it', async () => {
    const [db, key, file] = [await locate(), newKeyText(), join(scratch(), 'backup')];
    await fill(db, key);
    await (await serveWith(db, key)).run('backup', file);

    const [whole, keyless] = [await locate(), await locate()];
    const restore = (target, env?) => stemma(['restore', file, '--db', target], { env });
    expect((await restore(whole, { STEMMA_SECRET_KEY: key })).stderr).toBe(
      'Restored revision 1.\n',
    );
    expect(await openedBy(whole, key)).toEqual(OUTPUT);

    const missing = 'the secrets of this store need the key [\\da-f]{8}, and this server has none';
    expect(await restore(keyless)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(`no secret can be read or saved yet: ${missing}`),
    });
    const server = await serveWith(keyless);
    expect((await server.run('get', 'app')).stdout).toContain('***app.a.');
    for (const words of ['get app --reveal', 'secret put app a', 'run app -- true'])
      expect(
        await stemma(words.split(' '), { input: 'x', env: { STEMMA_URL: server.url } }),
      ).toEqual({
        code: 1,
        stdout: '',
        stderr: expect.stringMatching(`^error: on the server: ${missing}.*STEMMA_SECRET_KEY\n$`),
      });
    await server.stop();
    expect(await openedBy(keyless, key)).toEqual(OUTPUT);
  });
});
