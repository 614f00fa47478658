import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const ON = { op: 'settings', expressions: true };
const CORE = {
  region: 'us',
  url: 'https://${{ region }}.example.com',
  port: 80,
  copy: '${{ port }}',
};
const YAML = { 'content-type': 'application/yaml' };
const overlay = (platform, environment, content) => ({
  op: 'overlay',
  platform,
  environment,
  content,
});
const codesOf = (remarks = []) => remarks.map(({ code, id, path }) => `${code} ${id} ${path}`);

async function serveFilled(...changes) {
  const served = await serveForProposals();
  await served.registry.commit([ON, put('core/1.0.0', CORE), ...changes]);
  return served;
}

describe('the settings', () => {
  it.for([sqlite, postgres])(
    'turn placeholders on and off, in history and after a restart, on $name',
    async (store) => {
      const db = await store.locate();
      const api = await serve({ 'app/1.0.0': { '@extends': [], own: 1 } }, { db });
      const saved = await api.put('/api/core/1.0.0?strict=true', CORE);
      expect(codesOf(saved.body.notices)).toEqual(['expressions_off core/1.0.0 /url']);
      expect((await api.get('/api/-/settings')).body).toEqual({
        expressions: false,
        attributes: {},
      });

      const trial = await api.put('/api/-/settings?dryRun=true', { expressions: true });
      expect(trial.body.differences.map(({ path, to }) => [path, to])).toEqual([
        ['/copy', 80],
        ['/url', 'https://us.example.com'],
      ]);
      const { body } = await api.put('/api/-/settings', { expressions: true });
      expect(body).toEqual({ ok: true, revision: 3, changedCount: 1, changed: ['core/1.0.0'] });
      const off = await api.post('/api/-/commits/3/revert', {});
      expect(codesOf(off.body.notices)).toEqual(['expressions_off core/1.0.0 /url']);
      await api.post('/api/-/commits/4/revert', {});
      await api.server.close();
      await api.registry.close();

      const again = await serve({}, { db });
      const copies = [];
      for (const at of [2, 3, 4, 5])
        copies.push((await again.get(`/api/core/latest/output?at=${at}`)).body.copy);
      expect(copies).toEqual(['${{ port }}', 80, '${{ port }}', 80]);
      expect(
        (await again.get('/api/core/1.0.0/history')).body.map(({ revision }) => revision),
      ).toEqual([5, 4, 3, 2]);
    },
  );

  it('reach another server', async () => {
    const db = await postgres.locate();
    const one = await serve({ 'core/1.0.0': CORE }, { db });
    const stream = await (await serve({}, { db })).watch('/api/core/latest/watch');
    await eventually(() => stream.events.length).toBe(1);
    await one.put('/api/-/settings', { expressions: true });
    await eventually(() => stream.events.map(({ output }) => output.copy)).toEqual([
      '${{ port }}',
      80,
    ]);
  });

  it('keep what a change leaves out, and refuse a bad attribute', async () => {
    const { admin, registry } = await serveFilled();
    const attributes = { plan: ['free', 'pro'], country: 'text', os: 'version' };
    const { revision } = (await admin.put('/api/-/settings', { attributes })).body;
    expect(registry.settings()).toEqual({ expressions: true, attributes });
    expect(
      (await registry.putSettings({ attributes: { os: 'version', ...attributes } })).revision,
    ).toBe(revision);
    for (const bad of [{ version: 'text' }, { 'a b': 'text' }, { a: 'number' }, { a: [] }])
      expect((await admin.put('/api/-/settings', { attributes: bad })).body.error).toMatch(
        /^the attribute "/,
      );
    await expect(registry.putSettings({ expressions: 'yes' })).rejects.toThrow(
      '"expressions" must be true or false',
    );
    await expect(registry.putSettings({ expression: true })).rejects.toThrow(
      'has no field "expression"',
    );
  });

  it('merge and undo by key, and are guarded from a push as documents are', async () => {
    const { admin } = await serveForProposals();
    const push = async (expressions, more) =>
      (
        await admin.post('/api/-/commits', {
          origin: 'push',
          changes: [{ ...ON, expressions }],
          ...more,
        })
      ).body;
    const { revision } = await push(true);
    await admin.put('/api/-/settings', { attributes: { os: 'version' } });
    expect((await push(false, { baseRevision: revision })).error).toBe(
      `the settings changed after revision ${revision}`,
    );
    await admin.post(`/api/-/commits/${revision}/revert?merge=true`, {});
    expect((await admin.get('/api/-/settings')).body).toEqual({
      expressions: false,
      attributes: { os: 'version' },
    });
    expect(codesOf((await push(true)).warnings)).toEqual(['undoes_live_edit store /expressions']);
    const { edits } = (
      await admin.put('/api/-/settings?dryRun=true', { expressions: false, attributes: {} })
    ).body;
    expect(edits.map(({ path, from, to }) => [path, from, to])).toEqual([
      ['/expressions', true, false],
      ['/attributes/os', 'version', undefined],
    ]);
  });

  it('need an admin only where a commit changes them, and cannot be proposed', async () => {
    const { admin, issue } = await serveFilled();
    const writer = await issue('writer');
    const commit = (settings) =>
      writer.post('/api/-/commits', { changes: [settings, put('solo/1.0.0', {})] });
    const off = { op: 'settings', expressions: false };
    expect([(await commit(off)).status, (await commit(ON)).status]).toEqual([403, 200]);
    expect((await writer.propose('p', [ON, put('solo/1.0.0', { n: 1 })])).status).toBe(201);
    expect((await admin.propose('q', [off])).body.error).toContain(
      'a proposal cannot change the settings',
    );
  });

  it('do not give an approved proposal another meaning', async () => {
    const { admin, issue, registry } = await serveForProposals();
    await registry.putPolicy('all', { platforms: '*', approvals: 1 });
    const [author, approver] = [await issue('author'), await issue('approver')];
    await author.propose('p', [put('solo/1.0.0', { s: 1, t: '${{ s }}' })]);
    expect((await approver.approve('p')).status).toBe(200);
    expect((await admin.put('/api/-/settings', { expressions: true })).status).toBe(200);
    expect((await author.advance('p', 0)).body.code).toBe('approval_required');
  });
});

it('holds filled values to contracts and policies', async () => {
  const { admin, registry } = await serveFilled(overlay('app', 'prod', { guarded: '${{ port }}' }));
  await registry.putContract('c', {
    platform: 'app',
    schema: { properties: { url: { maxLength: 24 }, copy: { type: 'integer' } } },
  });
  expect((await admin.put('/api/core/1.0.0', { ...CORE, region: 'europe' })).body).toMatchObject({
    code: 'contract_violation',
    details: { id: 'app/1.0.0', path: '/url' },
  });
  expect((await admin.put('/api/core/1.0.0', { ...CORE, port: '80' })).body.details.path).toBe(
    '/copy',
  );

  await registry.putPolicy('prod', { platforms: ['app'], environments: ['prod'], approvals: 1 });
  const same = { ...CORE, url: 'https://us.example.com' };
  expect((await admin.put('/api/core/1.0.0', same)).body.changed).toEqual([]);
  const { differences } = (await admin.put('/api/core/1.0.0?dryRun=true', { ...same, port: 81 }))
    .body;
  expect(differences[0]).toMatchObject({ path: '/guarded', from: 80, to: 81, guarded: true });
});

it('ends a rollout whose placeholder another commit leaves without a value', async () => {
  const { admin } = await serveFilled();
  await admin.propose('p', [put('app/1.0.0', { '@extends': 'core/^1', own: '${{ port }}' })], {
    stages: [{}],
  });
  await admin.advance('p', 0);
  await admin.put('/api/core/1.0.0', { ...CORE, port: 81 });
  expect((await admin.read('app', '?reader=r')).own).toBe(81);
  const { warnings } = (await admin.put('/api/core/1.0.0', { region: 'us' })).body;
  expect(warnings.map(({ code }) => code)).toEqual(['aborts_proposal']);
  expect(await admin.read('app', '?reader=r')).toEqual({ region: 'us', own: 1 });
});

it('says to quote a placeholder in a flow collection of YAML', async () => {
  const { admin } = await serveFilled();
  for (const text of ['a: [${{ b }}, c]', 'a: {k: x${{ b }}}'])
    expect((await admin.put('/api/solo/1.0.0', text, YAML)).body.error).toContain(
      'put a text with "${{" in quotes',
    );
});

it('warns that an heir loses keys where an object becomes a placeholder, if the writer may see it', async () => {
  const db = { host: 'h', port: 1 };
  const { admin, issue } = await serveFilled(
    put('core/1.0.0', { usual: db, db }),
    overlay('app', 'prod', { db: { port: 2 } }),
  );
  const turn = async (api) =>
    (
      await api.put('/api/core/1.0.0?dryRun=true', { usual: db, db: '${{ usual }}' })
    ).body.warnings.filter(({ code }) => code !== 'writes_base');
  expect(await turn(admin)).toMatchObject([
    {
      code: 'replaces_object',
      path: '/db',
      message: expect.stringContaining(
        'app@prod/1.0.0, which overrides a part of this object, loses "host"',
      ),
    },
  ]);
  expect(await turn(await issue('staging', { write: '*', environments: ['staging'] }))).toEqual([]);
});

it('fills every format', async () => {
  const { admin } = await serveFilled(overlay('core', 'prod', { region: 'eu' }));
  const url = 'https://eu.example.com';
  for (const path of [
    '/api/app@prod/latest/output?format=env',
    '/spring/app/prod',
    '/spring/app-prod.yml',
    '/api/-/export?environments=true',
  ])
    expect((await admin.get(path)).text).toContain(url);
  expect((await admin.get('/api/app@prod/latest/annotated')).body.templates).toEqual([
    { path: '/url', template: CORE.url, uses: ['/region'] },
    { path: '/copy', template: CORE.copy, uses: ['/port'] },
  ]);
  expect((await admin.get('/api/core/1.0.0')).body).toMatchObject({
    content: CORE,
    output: { copy: 80 },
  });
});

describe('a refusal', () => {
  it.each([
    ['a short source', '# Shared\nregion: us\nlist:\n  - a\n  - ${{ regoin }}\n', 5],
    ['a long source', `${'# Shared\n'.repeat(1000)}list: [a, "\${{ open"]\n`, 1001],
    ['an alias', 'a: &shared\n  k: 1\n  v: ${{ b.k }}\nb:\n  <<: *shared\n  k: ${{ b.v }}\n', 6],
  ])('names the line in %s', async (_, text, line) => {
    const { admin } = await serveFilled();
    const { status, body } = await admin.put('/api/solo/1.0.0', text, YAML);
    expect([status, body.details.line]).toEqual([400, line]);
    expect(body.error).toContain(`(line ${line})`);
  });

  it("names the line in a parent's source, only for one who may read that", async () => {
    const { admin, issue } = await serveFilled();
    await admin.put('/api/core/1.0.0/source', 'region: us\n\nurl: ${{ region }}\n', YAML);
    const unset = { '@unset': ['region'] };
    expect((await admin.put('/api/app@prod/overlay', unset)).body.error).toMatch(
      /^app@prod\/1\.0\.0 at "\/url" \(written in core\/1\.0\.0, line 3\): /,
    );
    const { text } = await (await issue('app', { write: ['app'], environments: '*' })).put(
      '/api/app@prod/overlay',
      unset,
    );
    expect(text).toContain('unresolved_placeholder');
    expect(text).not.toMatch(/core|line/);
  });

  it('tells nothing of an environment that the writer lacks', async () => {
    const { issue } = await serveFilled(overlay('core', 'prod', { hidden: '${{ port }}' }));
    const writer = await issue('staging', { write: '*', environments: ['staging'] });
    expect((await writer.put('/api/core/1.0.0', { region: 'us' })).body).toEqual({
      code: 'unresolved_placeholder',
      error: 'a placeholder could not be filled in the output of a document that you cannot read',
    });
  });
});

describe('a placeholder that brings a value into a part', () => {
  const BASE = {
    db: { host: 'h', password: 'none' },
    alias: '${{ db }}',
    open: { host: '${{ alias.host }}' },
  };
  const opening = (value) => ({ ...BASE, open: { ...BASE.open, more: value } });
  const leaking = opening('${{ db.password }}');

  async function served() {
    const { admin, issue } = await serveFilled(
      put('core/1.0.0', BASE),
      put('solo/1.0.0', { '@extends': 'core/^1#/open' }),
      overlay('core', 'prod', { db: { password: 'hidden' } }),
    );
    return {
      admin,
      issue,
      writer: await issue('staging', { write: '*', environments: ['staging'] }),
    };
  }

  it('is refused to a writer who lacks an environment of that value, by every way in', async () => {
    const { admin, writer } = await served();
    const changes = [put('core/1.0.0', leaking)];
    for (const { status, body } of [
      await writer.put('/api/core/1.0.0', leaking),
      await writer.put('/api/core/1.0.0', opening('${{ alias }}')),
      await writer.put('/api/core/1.1.0', leaking),
      await writer.put('/api/core/1.0.0', { ...BASE, alias: { host: '${{ db.password }}' } }),
      await writer.propose('p', changes),
      await writer.post('/api/solo@staging/latest/preview', { changes }),
    ])
      expect([status, body.error]).toEqual([
        403,
        expect.stringContaining('"core/^1#/open", which solo/1.0.0 takes'),
      ]);

    expect((await writer.put('/api/core/2.0.0', leaking)).status).toBe(201);
    expect((await writer.put('/api/solo/1.0.0', { '@extends': 'core/^2#/open' })).status).toBe(403);
    expect(await admin.read('solo@prod')).toEqual({ host: 'h' });
  });

  it('is not brought in later, by way of a proposal', async () => {
    for (const [by, stages] of [
      ['writer', []],
      ['writer', [{}]],
      ['admin', [{}]],
    ]) {
      const callers = await served();
      const { admin, writer } = callers;
      await writer.put('/api/core/0.0.1', BASE);
      await callers[by].propose('p', [put('core/1.1.0', { '@extends': 'core/0.0.1' })], { stages });
      if (stages.length > 0) await admin.advance('p', 0);
      expect((await writer.put('/api/core/0.0.1', leaking)).status).toBe(200);
      expect(await admin.read('solo@prod', '?reader=r')).toEqual({ host: 'h' });
      expect((await writer.advance('p', stages.length)).status).toBe(409);
    }
  });

  it('is not brought in by turning expressions on during a rollout', async () => {
    const { admin, writer } = await served();
    await admin.put('/api/-/settings', { expressions: false });
    await writer.propose('p', [put('core/1.0.0', leaking)], { stages: [{}] });
    await writer.advance('p', 0);
    const { warnings } = (await admin.put('/api/-/settings', { expressions: true })).body;
    expect(warnings.map(({ code }) => code)).toEqual(['aborts_proposal']);
    expect(await admin.read('solo@prod', '?reader=r')).toEqual({ host: 'h' });
  });

  it('is allowed where the taker has the value by another part, unless it passes a part on', async () => {
    const { admin, writer } = await served();
    await admin.put('/api/solo/1.0.0', {
      open: { '@extends': 'core#/open' },
      db: { '@extends': 'core#/db' },
    });
    expect((await writer.put('/api/core/1.0.0?dryRun=true', leaking)).status).toBe(200);
    await admin.put('/api/phone/1.0.0', { '@extends': 'solo#/open' });
    expect((await writer.put('/api/core/1.0.0', leaking)).status).toBe(403);
  });

  it('is allowed where the taker had the value already, or the author may read it', async () => {
    const { admin, writer } = await served();
    for (const value of ['${{ db.host }}', '${{ open.host }}'])
      expect((await writer.put('/api/core/1.0.0', opening(value))).status).toBe(200);
    expect(
      (await writer.put('/api/core/1.0.0', { ...BASE, elsewhere: '${{ db.password }}' })).status,
    ).toBe(200);
    await admin.propose('p', [put('core/1.0.0', leaking)]);
    expect((await writer.advance('p', 0)).status).toBe(200);
    expect((await admin.read('solo@prod')).more).toBe('hidden');
  });
});
