import { expect, it } from 'vitest';
import { serveTenants } from '../support/tenants.js';

// The status for: no token, a token that reads `app`, one that writes `other`, and a revoked admin's.
const PUBLIC = [200, 200, 200, 200];
const FILTERED = [401, 200, 200, 401];
const READS_APP = [401, 200, 404, 401];
const WRITES_APP = [401, 403, 404, 401];
const IN_PROD = [401, 403, 404, 401];
const HIDDEN = [401, 404, 404, 401];
const ADMIN = [401, 403, 403, 401];

const OVERLAY = '/api/{platform}/overlay';

const SELECTED = '/api/{platform}/{selector}';
const CHANGE = { op: 'put', platform: 'app', version: '4.0.0', content: {} };

const TABLE = {
  'GET /healthz': [PUBLIC],
  'GET /readyz': [PUBLIC],
  'GET /metrics': [ADMIN],
  'GET /api/schemas': [FILTERED],
  'GET /api/{platform}': [READS_APP],
  'POST /api/{platform}': [WRITES_APP, {}],
  'DELETE /api/{platform}': [WRITES_APP],
  'GET /api/{platform}/versions': [READS_APP],
  'POST /api/{platform}/versions': [WRITES_APP, { version: '4.0.0' }],
  [`GET ${SELECTED}`]: [READS_APP],
  [`PUT ${SELECTED}`]: [WRITES_APP, {}],
  [`DELETE ${SELECTED}`]: [WRITES_APP],
  [`GET ${SELECTED}/output`]: [READS_APP],
  ...Object.fromEntries(
    ['json', 'yaml', 'env', 'properties'].map((format) => [
      `GET ${SELECTED}/output.${format}`,
      [READS_APP],
    ]),
  ),
  'GET /spring/{platform}/{profiles}': [READS_APP],
  'GET /spring/{platform}/{profiles}/{label}': [READS_APP],
  'GET /spring/{file}.{ending}': [READS_APP],
  'GET /spring/{label}/{file}.{ending}': [READS_APP],
  [`GET ${SELECTED}/contracts`]: [WRITES_APP],
  [`GET ${SELECTED}/explain`]: [READS_APP],
  [`GET ${SELECTED}/dependents`]: [READS_APP],
  [`GET ${SELECTED}/history`]: [READS_APP],
  [`GET ${SELECTED}/watch`]: [READS_APP],
  [`POST ${SELECTED}/ofrep/v1/evaluate/flags`]: [READS_APP, {}],
  [`POST ${SELECTED}/ofrep/v1/evaluate/flags/{key}`]: [READS_APP, {}],
  [`GET ${SELECTED}/ofrep/v1/events`]: [READS_APP],
  'GET /api/-/commits': [FILTERED],
  'POST /api/-/commits': [WRITES_APP, { changes: [CHANGE] }],
  'GET /api/-/commits/{revision}': [FILTERED],
  'POST /api/-/commits/{revision}/revert': [WRITES_APP, {}],
  'GET /api/-/changelog': [READS_APP, undefined, '?platform=app&from=0'],
  'GET /api/-/diff': [READS_APP, undefined, '?from=app/2.0.0@2&to=app'],
  'GET /api/-/platforms/{platform}': [READS_APP],
  'GET /api/-/watch': [FILTERED],
  'GET /api/-/session': [PUBLIC],
  'POST /api/-/session': [FILTERED],
  'DELETE /api/-/session': [FILTERED],
  [`GET ${SELECTED}/annotated`]: [READS_APP],
  [`POST ${SELECTED}/annotated`]: [WRITES_APP, {}],
  [`POST ${SELECTED}/preview`]: [WRITES_APP, { changes: [CHANGE] }],
  'GET /api/-/graph': [FILTERED],
  'GET /api/-/graph/platforms': [FILTERED],
  'GET /api/-/search': [FILTERED],
  'GET /api/-/findings': [FILTERED],
  'POST /api/-/findings/fix': [WRITES_APP, { platform: 'app' }],
  'POST /api/-/bump': [WRITES_APP, { platform: 'app', to: 'latest' }],
  'GET /api/-/commits/{revision}/edits': [FILTERED],
  'GET /api/-/export': [FILTERED],
  'GET /api/-/backup': [ADMIN],
  'GET /api/-/environments': [FILTERED],
  'PUT /api/{platform}/secrets/{name}': [WRITES_APP, { value: 'x' }],
  'DELETE /api/{platform}/secrets/{name}': [WRITES_APP],
  'GET /api/-/secrets': [FILTERED],
  'POST /api/-/secrets/rekey': [ADMIN, {}],
  'GET /api/-/settings': [FILTERED],
  'PUT /api/-/settings': [ADMIN, {}],
  'PUT /api/-/environments/{name}': [ADMIN, {}],
  'DELETE /api/-/environments/{name}': [ADMIN],
  [`GET ${OVERLAY}`]: [IN_PROD],
  [`PUT ${OVERLAY}`]: [IN_PROD, {}],
  [`DELETE ${OVERLAY}`]: [IN_PROD],
  [`GET ${OVERLAY}/history`]: [IN_PROD],
  [`GET ${OVERLAY}/source`]: [IN_PROD],
  [`PUT ${OVERLAY}/source`]: [IN_PROD, {}],
  [`PATCH ${OVERLAY}`]: [IN_PROD, {}],
  [`GET ${SELECTED}/source`]: [READS_APP],
  [`PUT ${SELECTED}/source`]: [WRITES_APP, {}],
  [`PATCH ${SELECTED}`]: [WRITES_APP, {}],
  'GET /api/-/sources': [FILTERED],
  'GET /api/-/contracts': [ADMIN],
  'PUT /api/-/contracts/{id}': [ADMIN, { platform: 'app', schema: {} }],
  'DELETE /api/-/contracts/{id}': [ADMIN],
  'GET /api/-/recalls': [ADMIN],
  'PUT /api/-/recalls/{id}': [ADMIN, { platform: 'app', affected_versions: ['*'], reason: '' }],
  'DELETE /api/-/recalls/{id}': [ADMIN],
  'GET /api/-/locks': [ADMIN],
  'PUT /api/-/locks/{id}': [ADMIN, { platform: 'app' }],
  'DELETE /api/-/locks/{id}': [ADMIN],
  'GET /api/-/policies': [ADMIN],
  'PUT /api/-/policies/{id}': [ADMIN, { platforms: '*', approvals: 1 }],
  'DELETE /api/-/policies/{id}': [ADMIN],
  'GET /api/-/proposals': [FILTERED],
  'GET /api/-/proposals/{id}': [HIDDEN],
  'PUT /api/-/proposals/{id}': [WRITES_APP, { changes: [CHANGE] }],
  'POST /api/-/proposals/{id}/approve': [HIDDEN, { digest: '' }],
  'POST /api/-/proposals/{id}/advance': [HIDDEN, { stage: 0 }],
  'GET /api/-/access-log': [ADMIN],
  'POST /api/-/webhooks/{id}/test': [ADMIN],
  'POST /api/-/proposals/{id}/abort': [HIDDEN],
  'POST /api/-/proposals/{id}/reopen': [WRITES_APP],
  'POST /api/-/proposals/{id}/comments': [HIDDEN, { text: 'Why?' }],
  [`POST ${SELECTED}/rejections`]: [[401, 202, 404, 401], { reader: 'r', etag: '' }],
  [`POST ${SELECTED}/reports`]: [
    [401, 202, 404, 401],
    { reader: 'r', instance: 'i', etag: 'x', state: 'left' },
  ],
  'GET /api/-/proposals/{id}/progress': [HIDDEN],
  'GET /api/-/checks': [[401, 403, 200, 401]],
  'PUT /api/-/checks/{id}': [ADMIN, { url: 'https://example.com' }],
  'DELETE /api/-/checks/{id}': [ADMIN],
  'POST /api/-/checks/{id}/try': [ADMIN],
  'GET /api/-/readers': [FILTERED],
  'GET /api/-/usage': [FILTERED],
  'GET /api/-/grants': [ADMIN],
  'PUT /api/-/grants/{id}': [ADMIN, { claims: {}, admin: true }],
  'DELETE /api/-/grants/{id}': [ADMIN],
  'GET /api/-/people': [ADMIN],
  'GET /api/-/people/{id}': [ADMIN],
  'DELETE /api/-/people/{id}': [ADMIN],
  'GET /api/-/webhooks': [ADMIN],
  'PUT /api/-/webhooks/{id}': [ADMIN, { url: 'http://localhost' }],
  'DELETE /api/-/webhooks/{id}': [ADMIN],
  'POST /api/-/forget': [ADMIN, { upTo: 1 }],
  'GET /api/-/tokens': [ADMIN],
  'POST /api/-/tokens': [ADMIN, { name: 'mine', admin: true }],
  'DELETE /api/-/tokens/{id}': [ADMIN],
};

const PARAMETERS = {
  platform: 'app',
  selector: '2.0.0',
  key: 'n',
  revision: '4',
  id: 'old',
  name: 'prod',
  profiles: 'default',
  label: 'latest',
  file: 'app-default',
  ending: 'yml',
};

async function call(api, route, body, query = '') {
  const [method, pattern] = route.split(' ');
  const path =
    pattern
      .replace('/overlay', '@prod/overlay')
      .replace(/\{(\w+)\}/g, (_, name) => PARAMETERS[name]) + query;
  if (path.endsWith('/search')) return api.get(`${path}?q=host`);
  if (!/\/(?:watch|events)$/.test(path)) return api.call(method, path, body);
  const { response, lines } = await api.watch(path);
  return { status: response.statusCode, text: lines.join() };
}

it('has a row for every route in the OpenAPI document', async () => {
  const { paths } = (await (await serveTenants()).admin.get('/openapi.json')).body;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(routes.sort()).toEqual(Object.keys(TABLE).sort());
});

it('answers every route by the table, with a warm cache, and leaks nothing', async () => {
  const { admin, issue } = await serveTenants();
  await admin.registry.putEnvironment('prod');
  await admin.registry.put('app@prod', { host: 'secret' });
  await admin.registry.propose('old', [CHANGE], { message: 'secret' });
  const person = { id: 'old', issuer: 'i', subject: 's', name: 'n', claims: { a: 'secret' } };
  await admin.registry.engine.keyring.signIn(person, 'a hash');
  const revoked = await issue({ admin: true });
  const callers = [
    admin.as(undefined),
    await issue({ read: ['app'] }),
    await issue({ write: ['other'] }),
    revoked,
  ];
  for (const route of Object.keys(TABLE).filter((each) => each.startsWith('GET'))) {
    expect([route, (await call(revoked, route, ...TABLE[route].slice(1))).status]).toEqual([
      route,
      200,
    ]);
  }
  await admin.delete(`/api/-/tokens/${revoked.id}`);

  for (const [route, [statuses, body, query]] of Object.entries(TABLE)) {
    const responses = [];
    for (const api of callers) responses.push(await call(api, route, body, query));
    expect([route, ...responses.map(({ status }) => status)]).toEqual([route, ...statuses]);
    for (const { text } of responses) expect(text, route).not.toContain('secret');
    if (statuses[2] === 200) expect(responses[2].text, route).not.toMatch(/"app\b|Add \d/);
  }
  expect(admin.registry.revision).toBe(10);
});
