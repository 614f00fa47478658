import { expect, it } from 'vitest';
import { serveProcess } from '../support/processes.js';

const MIB = 2 ** 20;
const YAML = { 'content-type': 'application/yaml' };
const SPREAD = '{"@extends":"...items#/all"}';
const list = (count, item) => `[${Array(count).fill(item).join(',')}]`;
const many = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const wide = (count, value) => Object.fromEntries(many(count, (n) => [`k${n}`, value]));
const commit = (platform, content) =>
  `{"changes":[{"op":"put","platform":"${platform}","version":"1.0.0","content":${content}}]}`;

const put = (body, headers) => (server) => server.put('/api/p/1.0.0', body(), headers);
const post = (body) => (server) => server.post('/api/-/commits', body());

const patch = (body) => (server) =>
  server.call('PATCH', '/api/left/1.0.0', body(), {
    'content-type': 'application/json-patch+json',
  });
const propose = (body) => (server) => server.put('/api/-/proposals/p', body());
const small = [{ op: 'put', platform: 'p', version: '1.0.0', content: {} }];
const staged = (stages) => propose(() => ({ changes: small, stages: stages() }));
const sourced = (format, source) =>
  post(() => ({
    changes: [{ op: 'put', platform: 'p', version: '1.0.0', format, source: source() }],
  }));

// Each is the costliest shape that we know for its limit.
const PAST_A_LIMIT = {
  'a document as received': [413, put(() => `{"a":${list(1_100_000, '{"a":0}')}}`)],
  'a document as compact JSON': [
    413,
    put(() => Buffer.from(`{"a":"${'語'.repeat(3 * MIB)}"}`, 'utf16le')),
  ],
  'a document inside a commit': [413, post(() => commit('p', `{"a":${list(8 * MIB, '{"":0}')}}`))],
  'one long string inside a commit': [
    413,
    post(() => commit('p', `{"a":"${'x'.repeat(60 * MIB)}"}`)),
  ],
  'a commit': [413, post(() => ' '.repeat(65 * MIB))],
  'a YAML body': [413, put(() => `a: ${'x'.repeat(MIB)}`, YAML)],
  'YAML aliases': [
    413,
    put(
      () => `a0: &a0 x\n${many(60, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n')}`,
      YAML,
    ),
  ],
  'JSON nesting': [400, post(() => '['.repeat(60 * MIB))],
  'YAML nesting': [400, put(() => `a:\n${'- '.repeat(MIB / 2 - 5)}`, YAML)],
  'an output, by inclusion': [
    400,
    put(() => `{"a":${list(100_000, '{"@extends":"left","x":0}')}}`),
  ],
  'an output, under a long key': [
    400,
    put(() => `{"${'k'.repeat(MIB)}":${list(100_000, '{"@extends":"left"}')}}`),
  ],
  'merging large parents': [400, put(() => `{"@extends":${list(20_000, '"left","right"')}}`)],
  'merging small parents': [400, put(() => `{"@extends":${list(900_000, '"a","b"')}}`)],
  'an explanation': [400, (server) => server.get('/api/long/1.0.0/explain')],
  'a patch': [400, (server) => server.get('/api/-/diff?from=long/1.0.0&to=long/2.0.0')],
  'a version': [
    400,
    (server) => server.post('/api/a/versions', { version: `1.0.${'9'.repeat(8 * MIB)}` }),
  ],
  'a range': [400, put(() => `{"@extends":"a/${'1||'.repeat(2 * MIB)}1"}`)],
  'a message': [400, post(() => JSON.stringify({ message: 'x'.repeat(60 * MIB), changes: [] }))],
  'a URL': [400, (server) => server.get(`/api/a/${'1'.repeat(70_000)}`)],
  'an output, by parts': [400, put(() => `{"a":${list(100_000, '{"@extends":"items#/all"}')}}`)],
  'an output, by spreads': [400, put(() => `{"a":${list(100_000, SPREAD)}}`)],
  'an output, by spreads with identities': [
    400,
    put(() => `{"a":${list(100_000, '[{"@extends":"...items#/all","@by":"name"},{"name":1}]')}}`),
  ],
  'an output, by an overlay': [
    400,
    (server) => server.put('/api/a@prod/overlay', `{"a":${list(100_000, SPREAD)}}`),
  ],
  'an overlay': [
    413,
    (server) => server.put('/api/a@prod/overlay', `{"a":${list(1_100_000, '{"a":0}')}}`),
  ],
  environments: [
    400,
    post(() => ({ changes: many(200_000, (n) => ({ op: 'environment', name: `e${n}` })) })),
  ],
  'a YAML source': [413, sourced('yaml', () => `a:\n${'- {}\n'.repeat(4 * MIB)}`)],
  'a JSON source': [413, sourced('json', () => `{"a":${list(16 * MIB, '{}')}}`)],
  'a JSON Patch that doubles': [
    413,
    patch(() => many(60, (n) => ({ op: 'copy', from: '', path: `/c${n}` }))),
  ],
  'a JSON Patch that copies': [
    413,
    patch(() => [
      { op: 'add', path: '/a', value: Array(100_000).fill(0) },
      ...many(100_000, () => ({ op: 'copy', from: '/a', path: '/a/0' })),
    ]),
  ],
  'a proposal': [
    413,
    propose(() => ({
      changes: many(7, (n) => ({
        ...small[0],
        version: `1.0.${n}`,
        content: wide(200_000, [0, 0, 0, 0]),
      })),
    })),
  ],
  stages: [400, staged(() => Array(MIB).fill({}))],
  'the readers of a stage': [400, staged(() => [{ readers: many(MIB, String) }])],
  "a reader's name": [400, staged(() => [{ readers: ['x'.repeat(20 * MIB)] }])],
  ...Object.fromEntries(
    ['env', 'env?style=dotnet', 'properties'].map((format) => [
      `an output as ${format}`,
      [400, (server) => server.get(`/api/long/1.0.0/output.${format}`)],
    ]),
  ),
  'an output for Spring': [400, (server) => server.get('/spring/long/default')],
  'a search': [400, (server) => server.get(`/api/-/search?q=${'k'.repeat(60_000)}`)],
  "a webhook's URL": [
    400,
    (server) => server.put('/api/-/webhooks/w', { url: `http://127.0.0.1/${'x'.repeat(MIB / 2)}` }),
  ],
};

it('refuses input past each limit with its heap capped at 512 MB, and stays as it was', async () => {
  const server = await serveProcess(':memory:', {
    env: { NODE_OPTIONS: '--max-old-space-size=512' },
  });
  const documents = {
    'a/1.0.0': { a: 1 },
    'b/1.0.0': { b: 1 },
    'left/1.0.0': wide(10_000, { l: 1 }),
    'right/1.0.0': wide(10_000, { r: 1 }),
    'items/1.0.0': { all: many(10_000, (name) => ({ name })) },
    'long/1.0.0': { ['k'.repeat(MIB)]: wide(10_000, 1) },
    'long/2.0.0': { ['k'.repeat(MIB)]: wide(10_000, 2) },
  };
  for (const [id, content] of Object.entries(documents)) await server.put(`/api/${id}`, content);
  await server.put('/api/-/environments/prod', {});

  for (const [limit, [status, send]] of Object.entries(PAST_A_LIMIT)) {
    const response = await send(server).catch(({ code }) => ({ status: code }));
    expect([limit, response.status, response.body?.code]).toEqual([
      limit,
      status,
      expect.any(String),
    ]);
  }
  expect((await server.get('/readyz')).body.revision).toBe(8);

  const justWithin = await server.put(
    '/api/p/1.0.0',
    `{"@extends":${list(400, '"left","right"')}}`,
  );
  expect(justWithin.status).toBe(201);
}, 300_000);
