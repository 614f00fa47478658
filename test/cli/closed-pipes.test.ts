// As after `stemma … | head -1`: the command's reader has gone before the command has finished.

import { once } from 'node:events';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { launch } from '../support/processes.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';

const env = { STEMMA_TOKEN: 'key' };

/** Gives the exit code. */
function unread(api, args, streams = ['stdout']) {
  const { child, exited, stderr } = launch(args, { env: { ...env, STEMMA_URL: api.url } });
  stderr.catch(() => {});
  for (const name of streams) child[name].destroy();
  return exited;
}

async function serveProposed() {
  const api = await serve({ 'a/1.0.0': { n: 1 } }, { adminToken: 'key' });
  await api.registry.putPolicy('all', { platforms: '*', approvals: 1 });
  const changes = [put('a/1.0.0', { n: 2 })];
  await api.registry.propose('p', changes, { author: 'ana', stages: [{ percent: 5 }] });
  return api;
}

it.for([[['stdout']], [['stdout', 'stderr']]])(
  'approves what it has shown, with %s closed',
  async ([streams]) => {
    const api = await serveProposed();
    expect(await unread(api, ['proposal', 'approve', 'p'], streams)).toBe(0);
    expect((await api.registry.proposal('p')).approvals).toHaveLength(1);
  },
);

it('follows a proposal to its end, and fails if it was aborted', async () => {
  const api = await serveProposed();
  const { child, exited } = launch(['proposal', 'follow', 'p', '--url', api.url], { env });
  await once(child.stdout, 'readable');
  child.stdout.destroy();
  await api.registry.abort('p');
  expect(await exited).toBe(1);
});

it('stops watching, and stops printing a long answer', async () => {
  const api = await serve({ 'a/1.0.0': {} });
  const folder = scratch({ 'a/1.0.0.json': JSON.stringify({ long: 'x'.repeat(1_000_000) }) });
  expect(await unread(api, ['watch', 'a'])).toBe(0);
  expect(await unread(api, ['resolve', folder])).toBe(0);
});
