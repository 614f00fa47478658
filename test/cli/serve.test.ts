import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { serveProcess, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

it('refuses a port in use and a store in use, in one line each', async () => {
  const dir = scratch();
  const first = await serveProcess(join(dir, 'a.db'));
  const { port } = new URL(first.url);
  expect(await stemma(['serve'], { env: { PORT: port, STEMMA_DB: join(dir, 'b.db') } })).toEqual({
    code: 1,
    stdout: '',
    stderr: `error: cannot listen on port ${port} of 127.0.0.1: it is already in use\n`,
  });
  expect(await stemma(['serve', '--port', '0', '--db', 'a.db'], { cwd: dir })).toEqual({
    code: 1,
    stdout: '',
    stderr: 'error: a.db is in use by another Stemma server or program\n',
  });
  expect((await first.put('/api/a/1.0.0', {})).status).toBe(201);
});

it('finishes a request under way when told to stop, and logs JSON lines', async () => {
  const dir = scratch();
  const server = await serveProcess(join(dir, 'a.db'));
  const write = request(`${server.url}/api/a/1.0.0`, {
    method: 'PUT',
    headers: { expect: '100-continue' },
  });
  await once(write, 'continue');
  const stopped = server.stop();
  await expect.poll(() => server.get('/healthz').catch(({ code }) => code)).toBe('ECONNREFUSED');
  const [response] = await once(write.end('{}'), 'response');

  expect([response.resume().statusCode, await stopped, readdirSync(dir)]).toEqual([
    201,
    0,
    ['a.db'],
  ]);
  const log = (await server.stderr)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(log).toContainEqual(expect.objectContaining({ msg: 'committed', revision: 1 }));
});

it('keeps every acknowledged commit, and none in part, through kill -9', async () => {
  const db = join(scratch(), 'a.db');
  const platforms = Array.from({ length: 300 }, (_, n) => `p${n}`);
  const acknowledged = [];
  let next = 0;

  for (const delay of [0, 3, 7, 11, 17, 23, undefined]) {
    const server = await serveProcess(db);
    const listed = (await server.get('/api/schemas')).body;
    const stored = listed[0]?.versions ?? [];
    expect(stored).toEqual(expect.arrayContaining(acknowledged));
    expect(listed.map(({ versions }) => versions)).toEqual(
      stored.length ? platforms.map(() => stored) : [],
    );
    expect((await server.get('/readyz')).body.revision).toBe(stored.length);
    if (delay === undefined) break;

    const write = async () => {
      const version = `1.0.${next++}`;
      const changes = platforms.map((platform) => ({
        op: 'put',
        platform,
        version,
        content: { version },
      }));
      expect((await server.post('/api/-/commits', { changes })).status).toBe(200);
      acknowledged.push(version);
    };
    await write();
    const writers = Promise.allSettled(
      [1, 2, 3].map(async () => {
        for (let round = 0; round < 50; round++) await write();
      }),
    );
    await sleep(30 + delay);
    await server.stop('SIGKILL');
    for (const { reason } of await writers) expect(reason.code).toMatch(/^E[A-Z]+$/);
  }
});
