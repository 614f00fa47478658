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
    'put',
  ]);
});

it('serves the API page with all that it loads', async () => {
  const api = await serve();
  const page = await api.get('/api-docs');
  expect(page.headers['content-security-policy']).toContain("default-src 'none'");
  const links = [...page.text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
  expect(links.length).toBeGreaterThan(2);
  for (const link of links) expect([link[0], (await api.get(link)).status]).toEqual(['/', 200]);
});

it('answers probes', async () => {
  const api = await serve({ 'a/1.0.0': {} });
  expect((await api.get('/healthz')).body).toEqual({ ok: true });
  expect((await api.get('/readyz')).body).toMatchObject({ ok: true, revision: 1 });
});
