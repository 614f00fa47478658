import { expect, it } from 'vitest';
import { parseStage } from '../../src/core/proposals/stage-text.js';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { put, serveForProposals, serveOneAmongThousands } from '../support/proposals.js';

it.each([
  ['staging', { environments: ['staging'] }],
  ['prod,eu:0.5%:10m', { environments: ['prod', 'eu'], percent: 0.5, holdSeconds: 600 }],
  ['5%:readers=a,b', { percent: 5, readers: ['a', 'b'] }],
])('reads the stage %s', (text, stage) => expect(parseStage(text)).toEqual(stage));

it.each(['', 'prod:5', 'prod:5%:6%', 'prod:staging'])('refuses the stage %j', (text) =>
  expect(() => parseStage(text)).toThrow('is not a stage'),
);

it('proposes a push, a deletion and a revert, and changes nothing until they land', async () => {
  const api = await serve({ 'a/1.0.0': { n: 1 }, 'b/1.0.0': {} });
  const run = (...args) => stemma([...args, '--url', api.url]);
  const folder = folderFor(api);
  await folder.run('pull');
  folder.write('a/1.0.0.json', '{"n": 2}');
  await folder.run('push', '--propose', 'pushed');
  // The folder's edit is still its own.
  await folder.run('pull');
  await run('delete', 'b', '--propose', 'gone');
  expect([api.registry.get('a'), folder.read('a/1.0.0.json')]).toEqual([{ n: 1 }, '{"n": 2}']);
  expect((await run('get', 'a', '--content', '--proposal', 'pushed', '--json')).stdout).toBe(
    '{"n":2}\n',
  );

  for (const id of ['gone', 'pushed']) await run('proposal', 'advance', id);
  await run('revert', '5', '--propose', 'back');
  expect(api.registry.list()).toHaveLength(1);
  await run('proposal', 'advance', 'back');
  expect([api.registry.list().length, api.registry.get('a')]).toEqual([2, { n: 2 }]);
  expect((await run('delete', 'b', '--stage', '5%')).stderr).toContain('need --propose');
});

it('says what an amendment drops, what a step would do, and when a stage serves nobody', async () => {
  const { admin } = await serveForProposals();
  const run = async (line) =>
    (
      await stemma([...line.split(' '), '--url', admin.url], {
        env: { STEMMA_TOKEN: 'the-admin-token' },
      })
    ).stderr;
  expect(await run('set app@prod n=2 --propose p --stage staging --stage prod')).toMatch(
    /^warning: stage 1 of p serves nobody[^\n]*\nAt/,
  );
  expect(await run('proposal advance p --dry-run')).toContain('p would be rolling, stage 1 of 2');
  expect(await run('set app@prod n=3 --propose p')).toContain(
    'replaces all that admin had proposed as p; it now has no stages',
  );

  await admin.propose('gone', [{ op: 'delete', platform: 'solo', version: '1.0.0' }], {
    stages: [{ readers: ['r'] }],
  });
  await admin.advance('gone', 0);
  const { status, headers } = await admin.get('/api/solo/latest/output?reader=r');
  expect([status, headers['stemma-proposal']]).toEqual([404, 'gone']);
});

it('shows an approver first the one guarded output among 10,000 others', async () => {
  const { admin, issue, changes } = await serveOneAmongThousands();
  await (await issue('ana')).propose('p', changes);
  const { stdout } = await stemma(['proposal', 'approve', 'p', '--url', admin.url], {
    env: { STEMMA_TOKEN: 'the-admin-token' },
  });
  expect(stdout.slice(stdout.indexOf('@@')).split('\n', 3)).toEqual([
    '@@ guarded: zebra@prod-eu/1.0.0 @@',
    '- /url: "https://right.example"',
    '+ /url: "https://wrong.example"',
  ]);
  expect((await admin.show('p')).approvals).toEqual(['admin']);
});

it('says what is not on the screen, and finds who changed a key', async () => {
  const keys = (value) =>
    Object.fromEntries(Array.from({ length: 250 }, (_, n) => [`k${n}`, value]));
  const api = await serve({ 'a/1.0.0': keys(1) });
  const run = async (line) => (await stemma([...line.split(' '), '--url', api.url])).stdout;
  await api.registry.propose('p', [put('a/1.0.0', keys(2))], { author: 'ana' });
  expect(await run('proposal show p')).toContain(
    'not shown: 50 more distinct changes; see them with --offset 200',
  );
  expect((await run('proposal show p --offset 200')).match(/^\+ \/k/gm)).toHaveLength(100);
  await run('proposal advance p');
  expect(await run('history a/1.0.0 --path k7')).toMatch(/^3 .*ana.*1 -> 2/);
});

it('says beforehand, and afterwards, that an approval stands in for readers', async () => {
  const api = await serve({ 'a/1.0.0': { n: 1 } }, { adminToken: 'key' });
  const run = (...args) => stemma([...args, '--url', api.url], { env: { STEMMA_TOKEN: 'key' } });
  const { stderr } = await run('set', 'a/1.0.0', 'n=2', '--propose', 'p', '--stage', '5%:proof=1');
  expect(stderr).toContain('its proof takes an approval instead [covers_nobody]');
  await run('proposal', 'advance', 'p');
  const show = async () => (await run('proposal', 'show', 'p')).stdout;
  expect(await show()).toMatch(/Witnesses +0 applied/);
  await api.registry.approve('p', (await api.registry.proposal('p')).digest, { author: 'bo' });
  await run('proposal', 'advance', 'p');
  expect(api.registry.get('a')).toEqual({ n: 2 });
  expect(await show()).toMatch(/Witnesses +none could try it, so an approval stands in/);
});

it('tells someone who unsets a key how to remove it', async () => {
  const api = await serve({ 'a/1.0.0': { n: 1 } });
  const { code, stderr } = await stemma(['unset', 'a/1.0.0', 'n', '--url', api.url]);
  expect([code, api.registry.get('a')]).toEqual([1, { n: 1 }]);
  expect(stderr).toContain('--remove PATH');
});

it('counts the witnesses of a later stage that has no proof', async () => {
  const api = await serve({ 'a/1.0.0': { n: 1 } }, { adminToken: 'key' });
  const stages = [{ percent: 5, proof: { readers: 1 } }, { percent: 50 }];
  const { digest } = await api.registry.propose('p', [put('a/1.0.0', { n: 2 })], { stages });
  await api.registry.advance('p', 0);
  await api.registry.approve('p', digest, { author: 'bo' });
  await api.registry.advance('p', 1);
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN: 'key' };
  expect((await stemma(['proposal', 'show', 'p'], { env })).stdout).toMatch(/Witnesses +0 applied/);
});
