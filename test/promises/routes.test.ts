import { expect, it } from 'vitest';
import { serveProcess } from '../support/processes.js';
import { answerOf, brokenAnswers } from './support/answers.js';
import { withoutChance } from './support/compare.js';
import { narrowings, routesIn } from './support/openapi.js';
import { readsByRoute } from './support/reads.js';
import { describeReleases, serveRelease } from './support/released.js';
import { ADMIN_TOKEN, fillStore, signOnMode, TOKEN_MODE } from './support/rich-store.js';

/** Requests that store nothing, each with the status that the rich store gives it. */
const TRIALS = [
  [200, 'PUT', '/api/core/1.4.0?dryRun=true', { api: { timeout: 70 } }],
  [200, 'DELETE', '/api/ios/2.1.0?dryRun=true'],
  [200, 'POST', '/api/ios/2.0.0/annotated', { '@extends': 'core', draft: true }],
  [200, 'POST', '/api/core', { name: 'core', versions: ['1.0.0'] }],
  [304, 'GET', '/api/ios/latest/output', undefined, { 'if-none-match': '*' }],
  [400, 'PUT', '/api/core/1.0.0', '{"a": }'],
  [400, 'PUT', '/api/core/1.0.0', { '@extends': 'ios/1.0.0' }],
  [400, 'PUT', '/api/core/1.0.0', { '@extends': 'exact/^9' }],
  [400, 'PUT', '/api/core/1.0.0', { api: { timeout: 1 } }],
  [400, 'PUT', '/api/core/one', {}],
  [404, 'DELETE', '/api/core/9.0.0'],
  [409, 'DELETE', '/api/exact'],
  [409, 'POST', '/api/module', { scheme: 'kong' }],
  [409, 'POST', '/api/core/versions', { version: '1.0.0', content: {} }],
  [
    409,
    'POST',
    '/api/-/commits',
    { baseRevision: 1, changes: [{ op: 'delete', platform: 'ios' }] },
  ],
  [412, 'PUT', '/api/core/1.0.0', {}, { 'if-match': '"stale"' }],
];

describeReleases((release) => {
  const serveBoth = (mode) =>
    Promise.all([serveRelease(release, ':memory:', mode), serveProcess(':memory:', mode)]);
  const documentOf = async (server) => (await server.get('/openapi.json')).body;

  it('every route still takes what it took, and the tests of stores read by each', async () => {
    const [released, today] = await Promise.all((await serveBoth(TOKEN_MODE)).map(documentOf));
    expect(narrowings(released, today)).toEqual([]);

    const reads = routesIn(released).flatMap(([route]) => (route.startsWith('GET ') ? route : []));
    expect(reads).toContain('GET /api/schemas');
    expect(Object.keys(readsByRoute({ ...release, revision: 1 }))).toEqual(
      expect.arrayContaining(reads),
    );
  });

  it('writes, dry runs and refusals are answered as they were', async () => {
    const mode = await signOnMode();
    const [released, today] = await Promise.all(
      (await serveBoth(mode)).map((server) => answersToWrites(server, release.format, mode.issuer)),
    );
    const exceptHeaders = ['stemma-store', 'set-cookie'];
    // A position is a revision, its time and its store.
    const except = [/stemma-position: was "(\d+)-\w+-\w+", is "\1-\w+-\w+"$/];
    expect(brokenAnswers(released, today, { exceptHeaders, except })).toEqual([]);
  });
});

async function answersToWrites(server, format, issuer) {
  const { log } = await fillStore(server, format, issuer);
  for (const [status, method, path, ...rest] of TRIALS) {
    const response = await server.as(ADMIN_TOKEN).call(method, path, ...rest);
    expect(response.status, `${method} ${path}: ${response.text}`).toBe(status);
    log.push({ method, path, response });
  }
  return Object.fromEntries(
    log.map(({ method, path, response: { status, headers, text } }, index) => [
      `${index}: ${method} ${path.replace(/(?<=tokens\/).*/, '{id}')}`,
      answerOf(path, { status, headers, text: withoutChance(text) }),
    ]),
  );
}
