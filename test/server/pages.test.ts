import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

it('describes its routes in valid OpenAPI 3.1', async () => {
  const { body } = await (await serve()).get('/openapi.json');
  expect(await new Validator().validate(body)).toEqual({ valid: true });
  expect(body.openapi).toBe('3.1.0');
  expect(Object.keys(body.paths['/api/{platform}/{selector}']).sort()).toEqual([
    'delete',
    'get',
    'patch',
    'put',
  ]);
});

/** Where a link on a page leads, if a proxy strips /config from the page's address. */
const follow = (link, path) => new URL(link, `https://example.com/config${path}`).href;

it.each([
  '/',
  '/api-docs',
  '/api-docs/',
  '/ui/log',
  '/ui/platforms/ios/1.0.0/use/',
  '/ui/compare?from=ios/1.0.0',
])('serves %s with all that it loads, under any prefix', async (path) => {
  const api = await serve();
  const page = await api.get(path);
  expect(page.headers['content-security-policy']).toMatch(/default-src 'none'.*base-uri 'none'/);
  const links = [...page.text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
  expect(links.length).toBeGreaterThan(2);
  for (const link of links) {
    const [root, rest] = follow(link, path).split('/config');
    expect(root).toBe('https://example.com');
    const { status, headers } = await api.get(rest);
    expect(status).toBe(200);
    expect(headers['content-type']).not.toContain('html');
  }
});

it.each(['/openapi.json', '/openapi.json/'])(
  'names its own root as the server in %s',
  async (path) => {
    const { servers } = (await (await serve()).get(path)).body;
    expect(servers.map(({ url }) => follow(url, path))).toEqual(['https://example.com/config/']);
  },
);

it('answers probes', async () => {
  const api = await serve({ 'a/1.0.0': {} });
  expect((await api.get('/healthz')).body).toEqual({ ok: true });
  expect((await api.get('/readyz')).body).toMatchObject({ ok: true, revision: 1 });
});
