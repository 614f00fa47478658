import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';

/** Two of these differ only in prod. A token that lacks prod must not be able to tell them apart. */
async function serveWith(overlays) {
  const admin = await serve(
    {
      'core/1.0.0': { n: 1, host: 'local' },
      'app/1.0.0': { '@extends': 'core/^1' },
      'keys/1.0.0': {},
    },
    { adminToken: 'the-admin-token' },
  );
  const { registry } = admin;
  await registry.commit(['prod', 'staging'].map((name) => ({ op: 'environment', name })));
  await registry.put('app@staging', { host: 'staging' });
  for (const [id, content] of overlays) {
    const [platform, environment] = id.split('@');
    const source = `// A secret.\n${JSON.stringify(content)}`;
    await registry.commit([{ op: 'overlay', platform, environment, source, format: 'json' }], {
      message: `secret ${id}`,
    });
  }
  const issue = async (terms) =>
    admin.as((await admin.post('/api/-/tokens', { name: 'team', ...terms })).body.token);
  return { admin, registry, issue };
}

const SECRET = [
  ['core@prod', { host: 'secret' }],
  ['app@prod', { '@extends': 'keys', n: 'secret', secret: 1 }],
];
const OTHER = [
  ['keys@prod', { a: 1 }],
  ['keys@prod', { a: 2 }],
];

const EDIT = { n: 2, host: 'edited', Secret: 1 };
const DRY = '?dryRun=true';
const SELECTED = '/api/{platform}/{selector}';
const RULE = (kind, terms) => ({
  [`PUT /api/-/${kind}/{id}`]: [[DRY, terms]],
  [`DELETE /api/-/${kind}/{id}`]: [[DRY]],
});

/** The queries and bodies to try. A route that takes a body, and has no row, fails the test. */
const REQUESTS = {
  'POST /api/{platform}': [['', {}]],
  'DELETE /api/{platform}': [],
  'POST /api/{platform}/versions': [['', { version: '1.0.0' }]],
  [`PUT ${SELECTED}`]: [[DRY, EDIT]],
  [`DELETE ${SELECTED}`]: [[DRY]],
  [`POST ${SELECTED}/annotated`]: [['', EDIT]],
  [`POST ${SELECTED}/ofrep/v1/evaluate/flags`]: [['', {}]],
  [`POST ${SELECTED}/ofrep/v1/evaluate/flags/{key}`]: [['', {}]],
  'PUT /api/{platform}/overlay': [[DRY, EDIT]],
  'PUT /api/{platform}/overlay/source': [[DRY, EDIT]],
  'PATCH /api/{platform}/overlay': [[DRY, EDIT]],
  [`PUT ${SELECTED}/source`]: [[DRY, EDIT]],
  [`PATCH ${SELECTED}`]: [[DRY, EDIT]],
  'DELETE /api/{platform}/overlay': [[DRY]],
  [`POST ${SELECTED}/preview`]: [
    ['', { changes: [{ op: 'put', platform: 'core', version: '1.1.0', content: EDIT }] }],
    [
      '',
      {
        changes: [
          { op: 'overlay', platform: 'core', environment: 'prod', content: { host: 'secret' } },
        ],
      },
    ],
  ],
  'POST /api/-/findings/fix': [[DRY, {}]],
  'POST /api/-/bump': ['core', 'keys'].map((platform) => [DRY, { platform, to: '*' }]),
  'GET /api/-/search': [['?q=secret'], ['?q=e&limit=2']],
  'GET /api/-/commits': [
    '',
    '?platform=core',
    '?platform=keys',
    '?environment=prod',
    '?author=library',
  ].map((query) => [query]),
  'POST /api/-/commits': [
    [DRY, { changes: [{ op: 'put', platform: 'core', version: '1.1.0', content: EDIT }] }],
    [
      DRY,
      {
        changes: [
          { op: 'overlay', platform: 'core', environment: 'prod', content: { host: 'secret' } },
        ],
      },
    ],
    [DRY, { changes: [{ op: 'overlay', platform: 'core', environment: 'prod', content: null }] }],
    [DRY, { changes: [{ op: 'environment', name: 'staging', parent: 'prod' }] }],
  ],
  'POST /api/-/commits/{revision}/revert': [[DRY, {}]],
  'GET /api/-/changelog': [
    '',
    ...['app', 'core', 'keys@staging', 'app@staging', 'app@prod'].map(
      (each) => `&platform=${each}`,
    ),
  ].flatMap((more) => [[`?from=0${more}`], [`?from=5${more}`]]),
  'GET /api/-/diff': [
    ['?from=app&to=app@prod'],
    ['?from=app@staging@5&to=app@staging'],
    ['?from=app@prod@6&to=app'],
  ],
  'GET /api/-/graph': [[''], ['?around=keys@staging'], ['?around=keys@prod']],
  'GET /api/-/export': ['', '&of=content', '&at=6'].map((more) => [`?environments=true${more}`]),
  // Its masks are random. test/server/secrets.test.ts checks what it tells.
  'PUT /api/{platform}/secrets/{name}': [],
  'DELETE /api/{platform}/secrets/{name}': [[DRY]],
  'POST /api/-/secrets/rekey': [[DRY]],
  'PUT /api/-/settings': [[DRY, { expressions: true }]],
  'PUT /api/-/environments/{name}': [[DRY, {}]],
  'DELETE /api/-/environments/{name}': [[DRY]],
  ...RULE('contracts', { platform: 'app', schema: {} }),
  ...RULE('recalls', { platform: 'app', affected_versions: ['*'], reason: '' }),
  ...RULE('grants', { claims: {}, admin: true }),
  ...RULE('webhooks', { url: 'http://localhost' }),
  'DELETE /api/-/people/{id}': [['']],
  'POST /api/-/forget': [[DRY, { upTo: 1 }]],
  ...RULE('locks', { platform: 'app' }),
  ...RULE('policies', { platforms: '*', approvals: 1 }),
  // The answer has a random seed; policies.test.ts checks what a proposal shows.
  'PUT /api/-/proposals/{id}': [
    [
      DRY,
      {
        changes: [
          { op: 'overlay', platform: 'core', environment: 'prod', content: { host: 'secret' } },
        ],
      },
    ],
  ],
  'POST /api/-/proposals/{id}/approve': [[DRY, { digest: '' }]],
  'POST /api/-/proposals/{id}/advance': [[DRY, { stage: 0 }]],
  'POST /api/-/webhooks/{id}/test': [['']],
  'POST /api/-/proposals/{id}/abort': [[DRY]],
  'POST /api/-/proposals/{id}/reopen': [[DRY]],
  'POST /api/-/proposals/{id}/comments': [[DRY, { text: 'Why?' }]],
  [`POST ${SELECTED}/rejections`]: [['', { reader: 'r', etag: '' }]],
  [`POST ${SELECTED}/reports`]: [['', { reader: 'r', instance: 'i', etag: 'x', state: 'left' }]],
  'PUT /api/-/checks/{id}': [['', { url: 'https://example.com' }]],
  'DELETE /api/-/checks/{id}': [['']],
  'POST /api/-/checks/{id}/try': [['']],
  'POST /api/-/tokens': [['', { name: 'mine', admin: true }]],
  'DELETE /api/-/tokens/{id}': [['']],
  'POST /api/-/session': [['']],
  'DELETE /api/-/session': [['']],
  // It measures the process, and is checked by itself below.
  'GET /metrics': [],
};

const FACETS = ['app', 'core', 'app@staging', 'app@prod', 'core@prod', 'keys@prod'];
const PARAMETERS = {
  selector: '1.0.0',
  key: 'host',
  revision: '7',
  id: 'x',
  name: 'prod',
  profiles: 'prod',
  label: 'latest',
};

async function answersOf(api, paths) {
  const answers = {};
  for (const [pattern, methods] of Object.entries(paths)) {
    for (const method of Object.keys(methods).map((each) => each.toUpperCase())) {
      const requests = REQUESTS[`${method} ${pattern}`] ?? (method === 'GET' && [[''], ['?at=6']]);
      expect(requests, `${method} ${pattern} needs a row`).toBeTruthy();
      for (const platform of pattern.includes('{platform}') ? FACETS : ['']) {
        for (const [query, body] of requests) {
          const path =
            pattern.replace(/\{(\w+)\}/g, (_, name) => PARAMETERS[name] ?? platform) + query;
          answers[`${method} ${path} ${JSON.stringify(body)?.length}`] = await answerOf(
            api,
            method,
            path,
            body,
          );
        }
      }
    }
  }
  return answers;
}

async function answerOf(api, method, path, body) {
  let answer = [];
  if (/\/(?:watch|events)\b/.test(path)) {
    const { response, lines } = await api.watch(path);
    if (response.statusCode === 200) await eventually(() => lines.includes('')).toBe(true);
    answer = [
      response.statusCode,
      response.statusCode === 200 && lines.filter((line) => line.startsWith('data')),
    ];
  } else {
    const { status, text, headers } = await api.call(method, path, body, {
      'content-type': 'application/merge-patch+json',
    });
    answer = [status, text, headers['stemma-lines'], headers['stemma-environment']];
  }
  // Times, tickets and positions differ between any two stores.
  return JSON.stringify(answer).replace(
    /\d{4}-\d\d-\d\dT[\d:.]+Z|ticket=[\w.-]+|(?<=refetchEvaluation).*/g,
    '',
  );
}

it('answers every route alike, whatever an environment that the token lacks holds', async () => {
  const all = [];
  for (const overlays of [SECRET, OTHER]) {
    const { admin, issue } = await serveWith(overlays);
    const { paths } = (await admin.get('/openapi.json')).body;
    // So that every cache is warm with what the token must not get.
    for (const facet of [...FACETS, ...FACETS]) await admin.get(`/api/${facet}/1.0.0/output`);
    const prodApp = await issue({ read: '*', environments: ['prod'], defaultEnvironment: 'prod' });
    for (const _ of [1, 2]) await prodApp.get('/api/app/1.0.0/output');

    const api = await issue({ write: '*', environments: ['staging'] });
    all.push(await answersOf(api, paths));
    expect((await api.get('/metrics')).text).not.toMatch(/prod|secret(?!s\b)/);
  }
  expect(all[0]).toEqual(all[1]);
  // All that is hidden has this word in it, as have the routes of secrets.
  expect(Object.values(all[0]).join()).not.toMatch(/(?<!there is no )secret(?!s\/)/);
  expect(
    Object.values(all[0]).filter((answer) => answer.startsWith('[200')).length,
  ).toBeGreaterThan(60);
});

it('refuses what would break or expose it, without saying what is there', async () => {
  const { admin, registry, issue } = await serveWith(SECRET);
  await registry.put('lib/1.0.0', { k: 1 });
  await registry.put('keys@prod', { k: { '@extends': 'lib#/k' } });
  await registry.put('part/1.0.0', { host: { '@extends': 'core#/host' } });
  await registry.putContract('secret', {
    platform: 'core',
    environments: ['prod'],
    schema: { required: ['n'] },
  });
  const api = await issue({ write: '*', environments: ['staging'] });
  for (const [response, status] of [
    [await api.put('/api/core/1.0.0', { host: 'a' }), 400],
    [await api.put('/api/lib/1.0.0', {}), 400],
    [await api.put('/api/lib/1.0.0', { k: 1, '@extends': 'core' }), 403],
    [await api.put('/api/part/2.0.0', { '@extends': 'core' }), 403],
    [await api.put('/api/new/1.0.0', { '@extends': 'part' }), 403],
    [await api.delete('/api/lib/1.0.0'), 409],
    [await api.delete('/api/app'), 403],
    [await api.put('/api/part/2.0.0', { again: { '@extends': 'core/1.0.0#/host' } }), 201],
    [await api.put('/api/app/2.0.0', { n: { '@extends': 'core#/n' } }), 201],
    [await api.put('/api/lib@staging/overlay', { '@extends': 'core' }), 201],
  ])
    expect([response.status, response.text]).toEqual([
      status,
      expect.not.stringMatching(/prod|secret/),
    ]);

  await admin.put('/api/-/environments/canary', { parent: 'staging' });
  expect((await api.put('/api/keys@staging/overlay', { '@extends': 'part' })).status).toBe(201);
  expect((await api.put('/api/part@staging/overlay', { '@extends': 'lib' })).status).toBe(403);
});

it('gives a child what it inherits, but not the overlay that it comes from', async () => {
  const { registry, issue } = await serveWith(SECRET);
  await registry.putEnvironment('prod-eu', { parent: 'prod' });
  const api = await issue({ write: ['core'], environments: ['prod-eu'], overlaysOnly: true });
  expect((await api.get('/api/core@prod-eu/latest/explain')).body.values[1]).toEqual({
    path: '/host',
    value: 'secret',
    source: null,
    overrides: ['core/1.0.0'],
  });
  const statuses = [
    await api.get('/api/core@prod/overlay'),
    await api.put('/api/core/1.0.0', {}),
    await api.post('/api/-/commits', {
      changes: [{ op: 'put', platform: 'core', version: '2.0.0', content: {} }],
    }),
    await api.post('/api/-/commits', {
      changes: [{ op: 'environment', name: 'prod-eu', parent: 'prod' }],
    }),
    await api.put('/api/core@prod-eu/overlay', { host: 'eu' }),
  ].map(({ status }) => status);
  expect(statuses).toEqual([403, 403, 403, 200, 201]);
});
