import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { postgres, sqlite } from '../support/stores.js';
import { withCases } from '../support/with-cases.js';

const DAY = 86_400_000;
const ON = { op: 'settings', expressions: true, attributes: { country: 'text' } };
const overlay = (platform, environment, content) => ({
  op: 'overlay',
  platform,
  environment,
  content,
});
const brief = (list = []) =>
  list.map(({ code, id, path }) => [code, id, path].filter(Boolean).join(' '));
const found = async (api, query = '') => brief((await api.get(`/api/-/findings${query}`)).body);
const saved = async (api, id) => (await api.get(`/api/${id}`)).body.content;

async function serveWith(...changes) {
  const served = await serveForProposals();
  await served.registry.commit([ON, ...changes]);
  return served;
}

describe('a redundant override', () => {
  const heir = (n) => put('app/1.0.0', { '@extends': 'core/^1', n });

  it.for(
    [
      ['repeats its parent', [heir(1)], ['app/1.0.0']],
      ['is not one that differs in spelling alone', [heir('1')], []],
      [
        'is not one that keeps an environment of its parent out',
        [heir(1), overlay('core', 'prod-eu', { n: 2 })],
        [],
      ],
      [
        'is one that its own overlay hides there',
        [heir(1), overlay('core', 'prod', { n: 2 }), overlay('app', 'prod', { n: 3 })],
        ['app/1.0.0'],
      ],
      ['is in an overlay', [overlay('app', 'prod', { n: 1 })], ['app@prod']],
      [
        'is not in one that any version needs',
        [overlay('app', 'prod', { n: 1 }), put('app/0.9.0', {})],
        [],
      ],
      [
        'is not in one that a descendant needs',
        [overlay('app', 'prod', { n: 1 }), overlay('core', 'prod-eu', { n: 2 })],
        [],
      ],
      [
        'repeats what a placeholder gives',
        [put('core/1.0.0', { m: 1, n: '${{ m }}' }), heir(1)],
        ['app/1.0.0'],
      ],
      [
        'is not one that an heir would fill otherwise',
        [
          put('core/1.0.0', { m: 1, n: '${{ m }}' }),
          heir(1),
          put('web/1.0.0', { '@extends': 'app', m: 2 }),
        ],
        [],
      ],
      [
        'is not one that hides cases',
        [put('core/1.0.0', { n: withCases([[{ country: 'DE' }, 2]], 1) }), heir(1)],
        [],
      ],
      [
        "is not the same text for another platform's secret",
        [put('core/1.0.0', { n: '${{ secrets.k }}' }), heir('${{ secrets.k }}')],
        [],
      ],
    ].map(([name, changes, ids]) => ({ name, changes, ids })),
  )('$name', async ({ changes, ids }) => {
    const { admin } = await serveWith(...changes);
    expect(await found(admin)).toEqual(ids.map((id) => `redundant_override ${id} /n`));
    const { body } = await admin.post('/api/-/findings/fix', {});
    expect([body.rewritten, body.changedCount, await found(admin)]).toEqual([ids, 0, []]);
  });

  it('goes alone, where it and another each make the other redundant', async () => {
    const { admin } = await serveWith(
      heir(1),
      overlay('core', 'prod', { n: 2 }),
      overlay('app', 'prod', { n: 1 }),
    );
    expect(await found(admin)).toHaveLength(2);
    expect((await admin.post('/api/-/findings/fix', {})).body.rewritten).toEqual(['app@prod']);
    expect([await found(admin), (await admin.read('app@prod')).n]).toEqual([[], 1]);
  });

  it('stays while the readers of a rollout need it', async () => {
    const { admin } = await serveWith(
      put('core/1.0.0', { n: 1, m: 1 }),
      put('app/1.0.0', { '@extends': 'core', n: 1, m: 1 }),
    );
    await admin.propose('p', [put('core/1.0.0', { n: 5, m: 1 })], {
      stages: [{ environments: ['staging'] }],
    });
    await admin.advance('p', 0);
    expect(await found(admin)).toEqual(['redundant_override app/1.0.0 /m']);
    await admin.post('/api/-/findings/fix', {});
    expect([await admin.read('app@staging'), await found(admin)]).toEqual([{ n: 1, m: 1 }, []]);
  });

  it('is left, with no word of newer versions, where the caller may not read the parent', async () => {
    const { issue } = await serveWith(heir(1), put('core/9.0.0', {}));
    const writer = await issue('w', { write: ['app'] });
    expect(await found(writer)).toEqual(['redundant_override app/1.0.0 /n']);
    expect((await writer.post('/api/-/findings/fix', {})).body.left).toEqual([
      { id: 'app/1.0.0', reason: 'you may not read all that it extends' },
    ]);
  });

  it('is found and fixed only where the caller may write, and never under a lock', async () => {
    const { admin, issue, registry } = await serveWith(
      heir(1),
      put('app/2.0.0', { '@extends': 'core', group: { a: 1 }, n: 1 }),
      put('web/1.0.0', { '@extends': 'core', n: 1 }),
      overlay('app', 'prod', { n: 1 }),
    );
    await registry.putLock('old', { platform: 'app', range: '<2' });
    const writer = await issue('w', { read: '*', write: ['app'] });
    expect(await found(writer)).toEqual([
      'redundant_override app/1.0.0 /n',
      'redundant_override app/2.0.0 /n',
    ]);
    expect(await found(await issue('r', { read: '*' }))).toEqual([]);
    expect(await found(await issue('ci', { write: ['web'], planOnly: true }))).toHaveLength(1);
    expect((await writer.post('/api/-/findings/fix', {})).body).toMatchObject({
      rewritten: ['app/2.0.0'],
      left: [{ id: 'app/1.0.0', reason: 'it is locked by old' }],
    });
    expect((await admin.get('/api/-/commits?limit=1')).body[0].message).toBe(
      'Remove redundant overrides',
    );
    expect(await found(admin, '?platform=web')).toEqual(['redundant_override web/1.0.0 /n']);
  });
});

it('finds outdated references, settled conditions and unused secrets', async () => {
  const de = { country: 'DE' };
  const { admin, issue } = await serveWith(
    put('core/2.0.0', { n: 1 }),
    put('core/3.0.0-rc.1', { n: 1 }),
    put('app/2.0.0', {
      '@extends': ['app/1.0.0', 'core/3.0.0-rc.1'],
      a: withCases([[de, 1]], 1),
      n: withCases([[de, 2]]),
      b: withCases([[de, 1]]),
    }),
    overlay('solo', 'prod', { k: '${{ secrets.used }}', n: { '@extends': 'core/1#/n' } }),
    ...['used', 'old'].map((name) => ({ op: 'secret', platform: 'solo', name, value: 'x' })),
  );
  expect(await found(admin)).toEqual([
    'outdated_reference app/1.0.0 /@extends',
    'settled_condition app/2.0.0 /a',
    'outdated_reference solo@prod /n/@extends',
    'unused_secret solo/secrets/old',
  ]);
  expect(await found(await issue('r', { read: '*' }))).toEqual([]);
});

it.for([
  ['semver', ['1.0.0', '2.0.0', '3.0.0-rc.1'], '2.0.0'],
  ['semver', ['1.0.0-a', '1.0.0-b'], '1.0.0-b'],
  ['perl', ['1.0', '2.01', '2.02_01'], '2.01'],
  ['kong', ['2.0.0', '3.4.0', '3.5.0-rc1'], '3.4.0'],
])(
  'advises a bump that moves only what is outdated, to the latest, in %s among %j',
  async ([scheme, versions, latest]) => {
    const { admin } = await serveWith(
      { op: 'platform', platform: 'lib', scheme },
      ...versions.map((version) => put(`lib/${version}`, { version })),
      ...[versions[0], versions.at(-1)].map((version, n) =>
        put(`web/${n}.0.0`, { '@extends': `lib/${version}` }),
      ),
    );
    const [{ message }] = (await admin.get('/api/-/findings')).body;
    const [, from, to] = /--from '(.*?)' --to '(.*?)'/.exec(message);
    expect((await admin.post('/api/-/bump', { platform: 'lib', from, to })).body.rewritten).toEqual(
      ['web/0.0.0'],
    );
    expect((await admin.get('/api/web/0.0.0/output')).body.version).toBe(latest);
  },
);

it('finds names of nothing, for admins alone', async () => {
  const { admin, issue, registry } = await serveWith(put('gone/1.0.0', {}));
  const writer = await issue('ann');
  await issue('typo', { read: ['ap', 'so*', 'ios-*'] });
  await registry.putGrant('g', { claims: { a: 1 }, write: ['gone'] });
  await registry.putPolicy('p', {
    platforms: ['app', 'gone'],
    approvals: 1,
    approvers: ['token:ann', 'token:admin', 'grant:g', 'token:anne'],
  });
  await registry.putContract('c', { platform: 'gone', schema: {} });
  await registry.putRecall('r', { platform: 'gone', affected_versions: ['9'], reason: 'Bad' });
  await admin.put('/api/-/webhooks/w', { url: 'https://example.com', platforms: ['nowhere'] });
  const { body } = await admin.delete('/api/gone?override=tidy');
  expect(body.notices).toMatchObject([{ code: 'guards_left_behind', id: 'gone' }]);
  expect(body.notices[0].message).toContain('the policy p, the contract c, the recall r');

  const messages = (await admin.get('/api/-/findings')).body.map(({ message }) => message);
  expect(messages.map((text) => text.replace(/; take it out.*/, ''))).toEqual([
    'policy p: there is no platform gone',
    'policy p: there is no approver token:anne; did you mean token:ann?',
    'contract c: there is no platform gone',
    'recall r: there is no platform gone',
    'grant g: there is no platform gone',
    'token typo: there is no platform ap; did you mean app?',
    'token typo: there is no platform ios-*',
    'webhook w: there is no platform nowhere',
  ]);
  expect(await found(writer)).toEqual([]);
});

it.for([sqlite, postgres])(
  'finds unused versions once reads have been counted for long enough, on $name',
  async (store) => {
    const documents = {
      'app/1.0.0': {},
      'app/2.0.0': {},
      'app/3.0.0': {},
      'app/4.0.0': {},
      'app/5.0.0': { '@extends': 'app/3' },
    };
    const api = await serve(documents, { db: await store.locate() });
    await api.registry.putEnvironment('prod');
    await api.get('/api/app/1.0.0/output');
    expect(await found(api, '?days=1')).toEqual([]);
    const start = Date.now();
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(start + 29 * DAY);
    await api.registry.put('app/4.1.0', {});
    await api.get('/api/app@prod/2.5.0/output?match=floor');
    expect(await found(api)).toEqual([]);
    vi.setSystemTime(start + 31 * DAY);
    expect(await found(api)).toEqual(['unused_version app/1.0.0', 'unused_version app/4.0.0']);
    expect(await found(api, '?days=1')).toHaveLength(4);
    expect(await found(api, '?days=40')).toEqual([]);
    await api.registry.commit([
      put('web/1.0.0', {}),
      overlay('web', 'prod', { '@extends': 'app/4.0' }),
    ]);
    expect(await found(api, '?platform=app')).toEqual(['unused_version app/1.0.0']);
  },
);

describe('a bump', () => {
  const CORE = { n: 1, list: [1], db: { host: 'a' } };
  const versions = ['1.0.0', '1.1.0', '2.0.0', '3.0.0'].map((version) =>
    put(`core/${version}`, CORE),
  );

  it('moves references however they are spelled, and nothing that only looks like one', async () => {
    const content = (...[a, b, c, d, e]) => ({
      '@extends': [a, 'solo'],
      db: { '@extends': `${b}#/db` },
      list: [
        { '@extends': `...${c}#/list`, '@unset': [{ '@extends': 'core/1' }] },
        { '@extends': d },
        { '@extends': '...' },
      ],
      newest: { '@extends': e },
      text: 'core/1',
    });
    const { admin } = await serveWith(
      ...versions,
      put('core/1.2.0', { '@extends': 'core/1.1.0' }),
      put('app/1.0.0', content('core/1.x', 'core/v1.0.0', 'core/>=1 <2', 'core/~1.1', 'core')),
      overlay('solo', 'prod', { '@extends': 'core/1' }),
    );
    const { body } = await admin.post('/api/-/bump', { platform: 'core', from: '1', to: '^2' });
    expect(body.rewritten).toEqual(['app/1.0.0', 'solo@prod']);
    expect(await saved(admin, 'app/1.0.0')).toEqual(
      content('core/^2', 'core/^2', 'core/^2', 'core/^2', 'core'),
    );
    expect(await saved(admin, 'core/1.2.0')).toEqual({ '@extends': 'core/1.1.0' });
  });

  it('names what it leaves, as far as the caller may see that', async () => {
    const heirs = ['ios-a/1.0.0', 'ios-a/2.0.0', 'ios-b/1.0.0', 'ios-hidden/1.0.0'].map((id) =>
      put(id, { '@extends': 'core/1' }),
    );
    const { issue, registry } = await serveWith(...versions, ...heirs);
    await registry.putLock('old', { platform: 'ios-a', range: '1' });
    const writer = await issue('w', {
      read: ['core', 'ios-b'],
      write: ['ios-a', 'app'],
      environments: '*',
    });
    const bump = async (more) =>
      (await writer.post('/api/-/bump', { platform: 'core', to: '2', ...more })).body;
    expect(await bump({ platforms: ['ios-*'] })).toMatchObject({
      rewritten: ['ios-a/2.0.0'],
      left: [
        { id: 'ios-a/1.0.0', reason: 'it is locked by old' },
        { id: 'ios-b/1.0.0', reason: 'you may not write it' },
      ],
    });
    const refusals = [
      await bump({ to: '9' }),
      await bump({ from: 'x y' }),
      await bump({ platforms: ['ios-c'] }),
    ];
    expect(refusals.map(({ code }) => code)).toEqual([
      'not_found',
      'invalid_selector',
      'not_found',
    ]);
  });
});

describe('an orphaned override', () => {
  const OLD = { api: { timeout: 1, retries: 1 } };
  const RENAMED = { api: { timeoutMs: 1, retries: 1 } };
  const noticesOf = async (api, ...changes) =>
    (await api.post('/api/-/commits?dryRun=true&strict=true', { changes })).body.notices;
  const setting = [
    put('core/1.0.0', OLD),
    put('app/1.0.0', { '@extends': 'core/^1', api: { timeout: 2 } }),
    put('web/1.0.0', { '@extends': 'app', api: { timeout: 3 } }),
    put('tv/1.0.0', { '@extends': 'core/^1', api: { retries: 3 } }),
    overlay('tv', 'prod', { api: { timeout: 4 } }),
  ];

  it.for([
    ['an edit', [put('core/1.0.0', RENAMED)], '/api/timeout', 'and so does tv@prod'],
    ['a new version that moves a range', [put('core/1.1.0', RENAMED)], '/api/timeout', 'tv@prod'],
    [
      'a moved reference',
      [
        put('core/2.0.0', RENAMED),
        put('app/1.0.0', { '@extends': 'core/^2', api: { timeout: 2 } }),
      ],
      '/api/timeout',
      'inherits; if',
    ],
    [
      'a removed group',
      [put('core/1.0.0', { n: 1 }), put('tv/1.0.0', { '@extends': 'core/^1', api: { own: 1 } })],
      '/api/timeout',
      'tv@prod',
    ],
  ])('is noticed after %s', async ([, changes, path, says]) => {
    const notices = await noticesOf((await serveWith(...setting)).admin, ...changes);
    expect(brief(notices)).toEqual([`orphaned_override app/1.0.0 ${path}`]);
    expect(notices[0].message).toContain(says);
  });

  it('is noticed in an overlay that comes to lie over a new version', async () => {
    const { admin } = await serveWith(...setting);
    expect(brief(await noticesOf(admin, put('tv/2.0.0', RENAMED)))).toEqual([
      'orphaned_override tv@prod /api/timeout',
    ]);
  });

  it.for([
    [{ '@extends': 'core#/api', timeout: 2 }, '/timeout'],
    [{ n: { '@extends': 'core#/api', timeout: 2 } }, '/n/timeout'],
    [{ n: { '@extends': 'core', api: { timeout: 2, own: 1 } } }, '/n/api/timeout'],
  ])('is noticed in %j', async ([content, path]) => {
    const { admin } = await serveWith(put('core/1.0.0', OLD), put('app/1.0.0', content));
    expect(brief(await noticesOf(admin, put('core/1.0.0', RENAMED)))).toEqual([
      `orphaned_override app/1.0.0 ${path}`,
    ]);
  });

  it('is not noticed once the rename is whole, nor by one who may not see the heirs', async () => {
    const { admin, issue } = await serveWith(...setting);
    const renamed = setting.map((change) =>
      JSON.parse(JSON.stringify(change).replace('timeout', 'timeoutMs')),
    );
    expect(await noticesOf(admin, ...renamed)).toBeUndefined();
    expect(
      await noticesOf(await issue('w', { write: ['core'] }), put('core/1.0.0', RENAMED)),
    ).toBeUndefined();
    expect((await admin.put('/api/core/1.0.0?failOn=orphaned_override', RENAMED)).body.code).toBe(
      'warnings',
    );
  });
});
