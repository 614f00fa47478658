import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const DOCUMENTS = {
  'core/1.0.0+5': { text: 'long '.repeat(200) },
  'app/4.5.0': { '@extends': 'core' },
};

it.each([
  ['/api/app/latest', '4.5.0'],
  ['/api/app/%5E4.0.0/output', '4.5.0'],
  ['/api/app/%3E=4%20%3C5%20%7C%7C%206/output?unknown=1', '4.5.0'],
  ['/api/app/4.7.2.118/output?match=floor', '4.5.0'],
  ['/api/core/1.0.0+5', '1.0.0+5'],
])('%s reads %s, the same way every time', async (path, version) => {
  const api = await serve(DOCUMENTS);
  const first = await api.get(path);
  expect(first.headers).toMatchObject({
    'stemma-version': version,
    'stemma-revision': '2',
    'cache-control': 'no-cache',
    'content-type': 'application/json; charset=utf-8',
  });
  const again = await api.get(path);
  expect([again.text, again.headers]).toEqual([
    first.text,
    { ...first.headers, date: again.headers.date },
  ]);
});

it('answers 304 until the output changes through a parent', async () => {
  const api = await serve(DOCUMENTS);
  const path = '/api/app/latest/output';
  const { etag } = (await api.get(path)).headers;
  await api.put('/api/other/1.0.0', {});
  for (const header of [etag, `W/${etag}`, `"x", W/${etag}`, '*']) {
    const response = await api.get(path, { 'if-none-match': header });
    expect([response.status, response.text, response.headers.etag]).toEqual([304, '', etag]);
  }
  await api.put('/api/core/2.0.0', { text: 'new' });
  expect((await api.get(path, { 'if-none-match': etag })).text).toBe('{"text":"new"}');
});

it.each([
  ['gzip', 'gzip', gunzipSync],
  ['gzip, deflate, br', 'br', brotliDecompressSync],
  ['br;q=0.1, GZIP; q=0.5', 'gzip', gunzipSync],
  ['gzip;q=0', undefined, Buffer.from],
  ['deflate', undefined, Buffer.from],
])('answers Accept-Encoding: %s with %s', async (accepted, encoding, decode) => {
  const api = await serve(DOCUMENTS);
  for (let round = 0; round < 2; round++) {
    const { headers, bytes } = await api.get('/api/app/latest/output', {
      'accept-encoding': accepted,
    });
    expect([headers['content-encoding'], headers.vary]).toEqual([encoding, 'Accept-Encoding']);
    expect(JSON.parse(decode(bytes))).toEqual(DOCUMENTS['core/1.0.0+5']);
  }
});

it.each([
  ['/api/app/9', 404, 'not_found'],
  ['/api/-/comits', 404, 'not_found'],
  ['/api/none', 404, 'not_found'],
  ['/api/app/latest/nothing/here', 404, 'not_found'],
  ['/api/app/newest', 400, 'invalid_selector'],
  ['/api/app/%5E4?match=floor', 400, 'invalid_version'],
  ['/api/app/4?match=ceiling', 400, 'invalid_request'],
  ['/api/app/%E0%A4%A', 400, 'invalid_request'],
])('answers %s with %i and a code', async (path, status, code) => {
  const response = await (await serve(DOCUMENTS)).get(path);
  expect([response.status, response.body.code, response.headers['stemma-revision']]).toEqual([
    status,
    code,
    '2',
  ]);
  expect(response.body.error).toBeTypeOf('string');
});

it('reads a range of the greatest length, and refuses longer ones', async () => {
  const api = await serve(DOCUMENTS);
  const statusAt = async (length) =>
    (await api.get(`/api/app/${encodeURIComponent('4'.padEnd(length))}`)).status;
  expect([await statusAt(4096), await statusAt(4097), await statusAt(30_000)]).toEqual([
    200, 400, 400,
  ]);
});
