import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';

const YAML = { 'content-type': 'application/yaml' };
const STORE = {
  'base/1.0.0': { db: { host: 'a', debug: true }, hosts: ['a'], timeoutMs: 1, none: {} },
  'prod/1.0.0': { '@extends': 'base', db: { host: 'p' } },
  'eu/1.0.0': { '@extends': 'base', region: 'eu' },
};
const heir = (own) => ({ '@extends': 'base', ...own });
const TOKEN = `ghp_${'a1'.repeat(18)}`;

describe('a document', () => {
  it.each([
    ['"@extends": base\ndb:', 'blanks_object', '/db', 'write {}'],
    ['commit: 12e4567', 'doubtful_scalar', '/commit', '"12e4567"'],
    ['limit: 10_000_000', 'doubtful_scalar', '/limit', 'a number in YAML 1.1'],
    ['a:\n- enabled: yes', 'doubtful_scalar', '/a/0/enabled', 'write true'],
    [heir({ hosts: { '@append': ['b'] } }), 'type_changed', '/hosts', '[{"@extends": "..."}'],
    [heir({ db: { debug: 'false' } }), 'type_changed', '/db/debug', 'write a boolean'],
    [heir({ timeoutMS: 2 }), 'near_miss_key', '/timeoutMS', '"timeoutMs"'],
    [heir({ db: { Host: 'b' } }), 'near_miss_key', '/db/Host', '"host"'],
    [heir({ 'db.host': 'b' }), 'near_miss_key', '/db.host', '{"db": {"host": …}}'],
    [heir({ '@unset': ['db.debug'] }), 'unset_nothing', '/@unset', '{"db": {"@unset": ["debug"]}}'],
    [
      heir({ hosts: [{ '@extends': '...', '@unset': ['z'] }] }),
      'unset_nothing',
      '/hosts/0/@unset',
      '"z"',
    ],
    [{ '@extends': ['prod', 'eu'] }, 'override_undone', '/db/host', 'list "prod" last'],
    [{ key: '-----BEGIN RSA PRIVATE KEY-----' }, 'looks_secret', '/key', 'a private key'],
    [{ a: [TOKEN] }, 'looks_secret', '/a/0', 'an access token'],
    [{ url: 'postgres://app:hunter2@db/x' }, 'looks_secret', '/url', 'a URL with a password'],
  ])('%j warns of %s, once', async (body, code, path, advice) => {
    const api = await serve(STORE);
    const headers = typeof body === 'string' ? YAML : {};
    const warnings = [{ code, id: 'app/1.0.0', path, message: expect.stringContaining(advice) }];
    const refused = await api.put('/api/app/1.0.0?strict=true', body, headers);
    expect([refused.status, refused.body]).toMatchObject([
      400,
      { code: 'warnings', details: { warnings } },
    ]);
    expect(refused.text).not.toMatch(/hunter2|ghp_/);
    for (const query of ['?dryRun=true', ''])
      expect((await api.put(`/api/app/1.0.0${query}`, body, headers)).body.warnings).toEqual(
        warnings,
      );

    const edited = typeof body === 'string' ? `${body}\nmore: 1` : { ...body, more: 1 };
    const again = await api.put('/api/app/1.0.0?strict=true', edited, headers);
    expect([again.status, again.body.warnings]).toEqual([200, undefined]);
  });

  it.each([
    heir({ timeoutMs: null, none: null, hosts: null }),
    heir({ '@unset': ['hosts', 'timeoutMs'], hosts: 'a', timeoutMS: 2 }),
    { '@extends': ['eu', 'prod'] },
    { '@extends': ['prod', 'eu'], db: { host: 'mine' } },
    { url: 'postgres://app:$PASSWORD@db/x', name: 'npm_config_registry_of_ours', big: 1e300 },
    'a: "yes"\nb: !!str on\nc: 1.10\nd: 2024-01-01',
  ])('%j gives no warning', async (body) => {
    const api = await serve(STORE);
    const saved = await api.put(
      '/api/app/1.0.0?strict=true',
      body,
      typeof body === 'string' ? YAML : {},
    );
    expect(saved.status).toBe(201);
  });

  it('warns when its own value changes type', async () => {
    const api = await serve(STORE);
    const { body } = await api.put('/api/eu/1.0.0', heir({ region: 1 }));
    expect(body.warnings).toMatchObject([{ code: 'type_changed', path: '/region' }]);
  });

  it('is not warned of again for an item that has only moved, nor shown a secret', async () => {
    const { registry } = await serve({ 'a/1.0.0': { keys: [TOKEN] } });
    const { warnings } = await registry.put('a/1.0.0', {
      keys: ['b', TOKEN, { '@extends': '...', '@unset': [TOKEN] }],
    });
    expect(warnings).toMatchObject([
      { code: 'unset_nothing', message: expect.not.stringContaining(TOKEN) },
    ]);
  });

  it('gives at most 100', async () => {
    const { registry } = await serve();
    const { warnings } = await registry.put('a/1.0.0', {
      keys: Array.from({ length: 150 }, (_, n) => TOKEN + n),
    });
    expect(warnings).toHaveLength(100);
    await expect(registry.put('b/1.0.0', { TOKEN }, { strict: true })).rejects.toMatchObject({
      code: 'warnings',
    });
  });
});

it.each([
  [
    'contracts',
    { schema: { properties: { n: { maximun: 1 } } } },
    'unknown_keyword',
    'did you mean "maximum"',
  ],
  [
    'contracts',
    { schema: { db: { type: 'object' }, 'x-note': 1 } },
    'unknown_keyword',
    '{"properties": {"db"',
  ],
  ['contracts', { range: '^2', schema: {} }, 'matches_nothing', '1.0.0'],
  ['recalls', { affected_versions: ['1.0.1'], reason: 'bad' }, 'matches_nothing', '1.0.0'],
  ['locks', { range: '^2' }, 'matches_nothing', '1.0.0'],
])('one of the %s, %j, warns of %s', async (kind, terms, code, advice) => {
  const api = await serve(STORE);
  const save = (query) => api.put(`/api/-/${kind}/r${query}`, { platform: 'base', ...terms });
  expect((await save('?strict=true')).status).toBe(400);
  expect((await save('')).body.warnings).toMatchObject([
    { code, message: expect.stringContaining(advice) },
  ]);
});
