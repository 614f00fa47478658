import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { blocksOf } from '../docs/pages.js';
import { stemma, THIS_BUILD } from '../support/processes.js';
import { serveForProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';

const CORE = (n, m) => `# Shared\nn: ${n}\nmiddle: 1\nm: ${m}\n`;

/** A repository whose folder `config` the store holds. */
async function repository() {
  const served = await serveForProposals();
  const cwd = scratch();
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  function commit(files) {
    for (const [name, text] of Object.entries(files)) {
      const path = join(cwd, 'config', name);
      mkdirSync(dirname(path), { recursive: true });
      if (text === null) rmSync(path);
      else writeFileSync(path, text);
    }
    git('add', '-A');
    git('commit', '--allow-empty', '-m', `Edit ${Object.keys(files)}`);
    return git('rev-parse', 'HEAD');
  }
  const env = { STEMMA_URL: served.admin.url, STEMMA_TOKEN: 'the-admin-token' };
  const push = (...flags) => stemma(['push', 'config', ...flags], { cwd, env });
  git('init');
  commit({ 'core/1.0.0.yaml': CORE(1, 1) });
  await push('--comments');
  return { ...served, cwd, git, commit, push };
}

it('makes two independent proposals of two merges, by the recipe in the guide', async () => {
  const { admin, issue, cwd, git, commit } = await repository();
  const bo = await issue('bo');
  await admin.put('/api/-/policies/prod', { platforms: '*', environments: ['prod'], approvals: 1 });
  const secretOf = async (terms) =>
    (await admin.post('/api/-/tokens', { write: '*', environments: '*', ...terms })).body.token;
  const tokens = {
    STEMMA_TOKEN: await secretOf({ name: 'ci' }),
    STEMMA_PLAN_TOKEN: await secretOf({ name: 'plan', planOnly: true }),
  };
  const recipe = blocksOf('docs/guides/git.md').find(({ language }) => language === 'yaml').code;
  // Install scripts must see no token.
  const { env: ofJob, steps } = parse(recipe).jobs.config;
  expect(JSON.stringify([ofJob, steps.filter((step) => !step.if)])).not.toContain('secrets.');
  const tools = scratch({ npx: `#!/bin/sh\nshift; exec node ${THIS_BUILD}dist/cli/main.js "$@"` });
  chmodSync(join(tools, 'npx'), 0o755);

  /** Runs the step of that event as GitHub would, and gives what it prints. */
  async function runOn(event, before) {
    const step = parse(recipe).jobs.config.steps.find((each) => each.if?.includes(`'${event}'`));
    const values = { ...tokens, before, sha: before };
    const filled = Object.entries(step.env).map(([name, text]) => [
      name,
      values[/(\w+) \}\}/.exec(text)[1]],
    ]);
    const env = {
      ...Object.fromEntries(filled),
      STEMMA_URL: admin.url,
      GITHUB_SHA: git('rev-parse', 'HEAD'),
      PATH: `${tools}:${process.env.PATH}`,
    };
    return new Promise((resolve, reject) =>
      execFile('bash', ['-e', '-c', step.run], { cwd, env }, (error, ...texts) =>
        error ? reject(error) : resolve(texts.join('')),
      ),
    );
  }
  async function merge(files) {
    const before = git('rev-parse', 'HEAD');
    const id = `git-${commit(files).slice(0, 8)}`;
    return { id, plan: await runOn('pull_request', before), said: await runOn('push', before) };
  }

  const first = await merge({ 'core/1.0.0.yaml': CORE(2, 1) });
  expect(first.plan).toContain('- /n: 1\n+ /n: 2');
  await admin.advance(first.id, 0);
  const second = await merge({ 'core/1.0.0.yaml': CORE(2, 2) });
  expect(second.said).toContain('core/1.0.0 at "/n": 2 in the folder, 1 in the store');
  expect(await bo.show(first.id)).toMatchObject({ state: 'rolling', edits: [{ path: '/n' }] });
  expect(await bo.show(second.id)).toMatchObject({
    state: 'open',
    authors: ['ci'],
    edits: [{ path: '/m' }],
    needs: [{ policy: 'prod' }],
  });

  await admin.abort(first.id);
  await bo.approve(second.id);
  for (const stage of [0, 1, 2]) await bo.advance(second.id, stage);
  expect((await admin.get('/api/core/1.0.0/source')).text).toBe(CORE(1, 2));
  const third = await merge({ 'core/1.0.0.yaml': `${CORE(2, 2)}more: 1\n` });
  expect((await bo.show(third.id)).edits).toMatchObject([{ path: '/more' }]);
});

it('keeps live edits and their comments, and says when git replaces one', async () => {
  const { admin, commit, push } = await repository();
  await admin.put('/api/core/1.0.0/source', CORE(7, '7 # Live'), {
    'content-type': 'application/yaml',
  });
  commit({ 'core/1.0.0.yaml': CORE(2, 1) });
  expect(await push('--since', 'HEAD~', '--fail-on', 'replaces_other_value')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('git changes this from 1, but the store has 7'),
  });
  await push('--since', 'HEAD~');
  expect((await admin.get('/api/core/1.0.0/source')).text).toBe(CORE(2, '7 # Live'));

  commit({ 'core/1.0.0.yaml': `${CORE(2, 1).replace('Shared', 'For all')}` });
  await push('--since', 'HEAD~');
  expect((await admin.get('/api/core/1.0.0/source')).text).toBe(
    CORE(2, '7 # Live').replace('Shared', 'For all'),
  );
});

it('adds and prunes only what git did, and refuses to edit what the store lacks', async () => {
  const { admin, registry, commit, push } = await repository();
  commit({ 'new/1.0.0.json': '{"a": 1}' });
  commit({ 'new/1.0.0.json': '{"a": 2}' });
  expect((await push('--since', 'HEAD~')).stderr).toContain(
    'new/1.0.0 is edited in git, but the store lacks it',
  );
  await push('--since', 'HEAD~2', '--prune');
  expect([await admin.read('new'), await admin.read('solo')]).toEqual([{ a: 2 }, { s: 1 }]);

  commit({ 'new/1.0.0.json': null });
  expect((await push('--since', 'HEAD~')).stderr).toContain('--prune deletes it');
  await push('--since', 'HEAD~', '--prune');
  expect(() => registry.get('new')).toThrow();
});

it('says what is wrong with the commit or the folder, and leaves git as it was', async () => {
  const { admin, git, commit, push } = await repository();
  expect((await push('--since', 'nowhere')).stderr).toContain('git has no commit "nowhere"');
  commit({ 'core/1.0.0.yaml': 'n: [' });
  commit({ 'core/1.0.0.yaml': CORE(1, 1) });
  expect((await push('--since', 'HEAD~')).stderr).toMatch(/at HEAD~, config\/core\/1\.0\.0\.yaml/);
  expect((await push('--since', '0'.repeat(40))).code).toBe(0);
  expect(git('status', '--short')).toBe('');
  const outside = await stemma(
    ['push', scratch({ 'a/1.0.0.json': '{}' }), '--since', 'HEAD', '--url', admin.url],
    { env: { STEMMA_TOKEN: 'the-admin-token' } },
  );
  expect(outside.stderr).toContain('to be in a git repository');
});

it('sends only the settings that git has changed', async () => {
  const { registry, commit, push } = await repository();
  const before = commit({ '@settings.json': '{"attributes": {"a": "text"}}' });
  await push();
  await registry.putSettings({ expressions: true, attributes: { a: 'text', live: 'text' } });
  commit({ '@settings.json': '{"attributes": {"a": "text", "b": "version"}}' });
  await push('--since', before);
  expect(registry.settings()).toEqual({
    expressions: true,
    attributes: { a: 'text', b: 'version', live: 'text' },
  });
});
