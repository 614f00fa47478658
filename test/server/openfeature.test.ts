import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OFREPWebProvider } from '@openfeature/ofrep-web-provider';
import { OpenFeature as ServerSdk } from '@openfeature/server-sdk';
import { OpenFeature as WebSdk } from '@openfeature/web-sdk';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';

const DOCUMENTS = {
  'core/1.0.0': {
    api: { retries: 3, hosts: ['a', 'b'] },
    'checkout.redesign': true,
    'a.b': 1,
    a: { b: 2 },
  },
  'app/1.0.0': { '@extends': 'core', theme: 'dark' },
};
const adminToken = 'the-admin-token';
const headers = [['Authorization', `Bearer ${adminToken}`]];
const FLAGS = '/api/app/1/ofrep/v1/evaluate/flags';

it("serves OpenFeature's server provider", async () => {
  const api = await serve(DOCUMENTS, { adminToken });
  await ServerSdk.setProviderAndWait(
    new OFREPProvider({ baseUrl: `${api.url}/api/app/latest`, headers }),
  );
  onTestFinished(() => ServerSdk.close());
  const client = ServerSdk.getClient();

  expect(await client.getStringDetails('theme', '')).toMatchObject({
    value: 'dark',
    variant: '1.0.0',
    reason: 'STATIC',
  });
  expect(await client.getBooleanValue('checkout.redesign', false, { targetingKey: 'user-1' })).toBe(
    true,
  );
  expect(await client.getObjectValue('api', {})).toEqual(DOCUMENTS['core/1.0.0'].api);
  expect(
    await Promise.all(
      ['api.retries', '/api/retries', 'a.b', '/a/b'].map((key) => client.getNumberValue(key, 0)),
    ),
  ).toEqual([3, 3, 1, 2]);
  expect(await client.getNumberDetails('api.none', 7)).toMatchObject({
    value: 7,
    errorCode: 'FLAG_NOT_FOUND',
  });
  expect(await client.getNumberDetails('theme', 7)).toMatchObject({
    value: 7,
    errorCode: 'TYPE_MISMATCH',
  });
});

it('serves a provider that drops the path of its base URL, with the same rights', async () => {
  const api = await serve(DOCUMENTS, { adminToken });
  const named = (reference) => ({ 'stemma-reference': reference });
  await ServerSdk.setProviderAndWait(
    new OFREPProvider({
      baseUrl: api.url,
      headers: [...headers, ['Stemma-Reference', 'app/>=1 <2']],
    }),
  );
  onTestFinished(() => ServerSdk.close());
  expect(await ServerSdk.getClient().getStringValue('theme', '')).toBe('dark');

  const root = '/ofrep/v1/evaluate/flags';
  const { token } = (await api.post('/api/-/tokens', { name: 'core', read: ['core'] })).body;
  const answers = await Promise.all([
    api.post(`${root}/theme`, {}, named('app/%5E1')),
    api.post(`${root}/theme`, {}, named('app?env=prod')),
    api.post(`${root}/theme`, {}, named('app/1.4.0?match=floor')),
    api.post(`${root}/theme`, {}, named('app/1.4.0')),
    api.as(token).post(root, {}, named('app')),
    api.as(undefined).post(root, {}, named('app')),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([200, 400, 200, 404, 404, 401]);
  expect(await api.post(root, {})).toMatchObject({
    status: 400,
    body: { errorCode: 'GENERAL', errorDetails: expect.stringContaining('Stemma-Reference') },
  });
});

it('leaves the streams out for a provider that refuses unknown fields, and keeps a float a float', async () => {
  const api = await serve();
  await api.put('/api/app/1.0.0', '{"rate": 1}');
  await api.put('/api/app/1.0.0', '{"rate": 1.0}');
  const flags = '{"flags":[{"key":"rate","value":1.0,"reason":"STATIC","variant":"1.0.0"}]';
  expect((await api.post(FLAGS, {})).text).toContain(`${flags},"eventStreams"`);
  expect((await api.post(`${FLAGS}?streams=false`, {})).text).toBe(`${flags}}`);
  const named = { 'stemma-reference': 'app?streams=false' };
  expect((await api.post('/ofrep/v1/evaluate/flags', {}, named)).text).toBe(`${flags}}`);
});

it('takes a token as X-API-Key, there alone', async () => {
  const api = (await serve(DOCUMENTS, { adminToken })).as(undefined);
  const statuses = await Promise.all([
    api.post(FLAGS, {}, { 'x-api-key': adminToken }),
    api.post(`${FLAGS}/theme`, {}, { 'x-api-key': adminToken }),
    api.post(FLAGS, {}, { 'x-api-key': 'wrong' }),
    api.get('/api/schemas', { 'x-api-key': adminToken }),
  ]);
  expect(statuses.map(({ status }) => status)).toEqual([200, 200, 401, 401]);
});

it('offers a stream whose ticket is good for nothing else, and lapses with its token', async () => {
  const admin = await serve(DOCUMENTS, { adminToken });
  const { id, token } = (await admin.post('/api/-/tokens', { name: 'web', read: '*' })).body;
  const offerTo = async (api, headers) =>
    (await api.post(FLAGS, {}, headers)).body.eventStreams[0].endpoint.requestUri;
  const anyone = admin.as(undefined);
  const statusOf = async (path) => (await anyone.watch(path)).response.statusCode;
  const path = await offerTo(admin.as(token));
  expect(path).not.toContain(token);
  expect(await offerTo(admin.as(token), { 'x-forwarded-prefix': '/config/' })).toBe(
    `/config${path}`,
  );
  expect(await statusOf(await offerTo(admin))).toBe(200);

  const stream = await anyone.watch(path);
  await admin.put('/api/core/1.1.0', {});
  await eventually(() => stream.events.map(({ type }) => type)).toEqual(
    Array(2).fill('refetchEvaluation'),
  );
  for (const misuse of [
    path.replace('/app/', '/core/'),
    path.replace('ofrep/v1/events', 'watch'),
    path.replace(id, 'admin'),
    path.slice(0, -1),
  ])
    expect(await statusOf(misuse)).toBe(401);
  await admin.delete(`/api/-/tokens/${id}`);
  await eventually(() => stream.ended).toBe(true);
  expect(await statusOf(path)).toBe(401);
});

// With its default options it needs an EventSource, so that is tested in a browser.
it("serves OpenFeature's web provider when it polls with If-None-Match", async () => {
  const api = await serve(DOCUMENTS, { adminToken });
  await WebSdk.setProviderAndWait(
    new OFREPWebProvider({ baseUrl: `${api.url}/api/app/latest`, headers, pollInterval: 20 }),
  );
  onTestFinished(() => WebSdk.close());
  const client = WebSdk.getClient();

  expect(['api.retries', 'a.b', '/a/b'].map((key) => client.getNumberValue(key, 0))).toEqual([
    3, 1, 2,
  ]);
  expect(client.getObjectValue('api.hosts', [])).toEqual(['a', 'b']);
  await eventually(async () => (await api.get('/metrics')).text).toContain(
    'evaluate/flags",status="304"',
  );
  await api.put('/api/core/1.1.0', { api: { retries: 5 } });
  await eventually(() => client.getNumberValue('api.retries', 0)).toBe(5);
});

it.each([
  [`${FLAGS}/theme`, '{', 400, { key: 'theme', errorCode: 'PARSE_ERROR' }],
  [`${FLAGS}/theme`, '{"context": 1}', 400, { key: 'theme', errorCode: 'INVALID_CONTEXT' }],
  [
    `${FLAGS}/%2Fno%2Fne`,
    '{}',
    404,
    { key: '/no/ne', errorCode: 'FLAG_NOT_FOUND', code: 'not_found' },
  ],
  [`${FLAGS}/constructor`, undefined, 404, { errorCode: 'FLAG_NOT_FOUND' }],
  [FLAGS.replace('/1/', '/2/'), '{}', 404, { errorCode: 'GENERAL' }],
])('answers %s %s in the words of the protocol', async (path, body, status, fields) => {
  const response = await (await serve(DOCUMENTS)).post(path, body);
  expect([response.status, response.body]).toEqual([status, expect.objectContaining(fields)]);
});
