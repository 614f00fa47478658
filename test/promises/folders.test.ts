import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serveProcess } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { sqlite } from '../support/stores.js';
import { describeReleases, serveRelease } from './support/released.js';
import { EXACT } from './support/rich-store.js';

const COMMENTED = '// Mine\n{ "n": 10 }\n';

describeReleases((release) => {
  /** A folder that the release pulled, and a way to replace its server and commands by today's. */
  async function pulled(...flags) {
    const db = await sqlite.locate();
    const released = await serveRelease(release, db);
    await released.post('/api/module', { scheme: 'perl', versions: ['v2.0.0'] });
    await released.post('/api/gateway', { scheme: 'kong' });
    for (const [id, content] of Object.entries({
      'core/1.0.0': EXACT,
      'core/1.1.0': { n: 1 },
      'ios/1.0.0': { '@extends': 'core/^1.0.0' },
      'ios/2.0.0': { n: 2 },
      'web/1.0.0': { n: 3 },
      'web/1.1.0': { n: 3 },
      'module/1.10': { n: 4 },
      'gateway/3.4.1.2': { n: 5 },
    })) {
      await released.put(`/api/${id}`, content);
    }
    const dir = scratch();
    await succeed(released, 'pull', dir, ...flags);
    const upgrade = () => released.stop().then(() => serveProcess(db));
    return { dir, released, upgrade };
  }

  it.each([
    ['a pulled folder', false],
    ['a folder that was pulled, edited and pushed', true],
  ])('%s carries on', async (_, isPushed) => {
    const { dir, released, upgrade } = await pulled();
    if (isPushed) {
      rmSync(join(dir, 'core/1.1.0.json'));
      writeFileSync(join(dir, 'core/1.1.0.jsonc'), COMMENTED);
      writeFileSync(join(dir, 'ios/2.0.0.json'), '{"n": 20}');
      writeFileSync(join(dir, 'web/2.0.0.yaml'), 'n: 30 # Mine\n');
      expect((await succeed(released, 'push', dir)).changedCount).toBe(4);
    }
    const files = filesIn(dir);
    // Today's first pull rewrites the note, so each way of going on starts from the release's own.
    const edited = scratch({ ...files, '.stemma.json': readFileSync(join(dir, '.stemma.json')) });
    const today = await upgrade();
    const { revision } = (await today.get('/readyz')).body;

    expect(await succeed(today, 'pull', dir)).toMatchObject({ updated: [], removed: [] });
    expect(await succeed(today, 'push', dir, '--prune')).toMatchObject({ revision, changed: [] });
    expect(filesIn(dir)).toEqual(files);

    await today.put('/api/core/1.0.0', { theirs: 1 });
    await today.put('/api/ios/2.0.0', { theirs: 2 });
    await today.delete('/api/web/1.0.0');
    writeFileSync(join(edited, 'module/1.10.json'), COMMENTED);
    const stale = await today.run('push', edited);
    expect([stale.code, stale.stderr]).toEqual([1, expect.stringContaining('ios/2.0.0')]);

    await succeed(today, 'pull', edited);
    expect(filesIn(edited)).toEqual({
      ...files,
      'core/1.0.0.json': holding({ theirs: 1 }),
      // It is edited in place, so it keeps the layout that it had.
      'ios/2.0.0.json': isPushed ? '{"theirs": 2}' : holding({ theirs: 2 }),
      'web/1.0.0.json': undefined,
      'module/1.10.json': COMMENTED,
    });
    expect((await succeed(today, 'push', edited)).changed).toEqual(['module/1.10']);
  });

  it('a folder of outputs carries on', async () => {
    const { dir, upgrade } = await pulled('--resolved');
    const files = filesIn(dir);
    const untouched = scratch({
      ...files,
      '.stemma.json': readFileSync(join(dir, '.stemma.json')),
    });
    const today = await upgrade();

    // Pushing outputs would undo all inheritance.
    expect((await today.run('push', untouched)).code).toBe(1);
    const same = await succeed(today, 'pull', untouched, '--resolved');
    expect(same).toMatchObject({ updated: [], removed: [] });
    expect(filesIn(untouched)).toEqual(files);

    await today.put('/api/core/1.1.0', { theirs: 1 });
    await today.delete('/api/ios/2.0.0');
    writeFileSync(join(dir, 'web/1.0.0.json'), COMMENTED);
    await succeed(today, 'pull', dir, '--resolved');
    const arrived = ['core/1.1.0', 'core/latest', 'ios/1.0.0', 'ios/latest'];
    expect(filesIn(dir)).toEqual({
      ...files,
      ...Object.fromEntries(arrived.map((key) => [`${key}.json`, holding({ theirs: 1 })])),
      'ios/2.0.0.json': undefined,
      'web/1.0.0.json': COMMENTED,
    });
  });
});

async function succeed(server, ...words) {
  const { code, stdout, stderr } = await server.run(...words, '--json');
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The text of each document, by its path. */
function filesIn(dir) {
  return Object.fromEntries(
    readdirSync(dir, { recursive: true })
      .filter((name) => /^\w.*\.(jsonc?|yaml)$/.test(name))
      .map((name) => [name, readFileSync(join(dir, name), 'utf8')]),
  );
}

const holding = (value) => `${JSON.stringify(value, null, 2)}\n`;
