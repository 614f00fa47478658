import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

it('exports each revision as it was, and says how many lines that takes', async () => {
  const api = await serve();
  const exportsAt = (query) =>
    Promise.all(
      ['output', 'content'].map(async (of) => {
        const { text, headers } = await api.get(`/api/-/export?of=${of}${query}`);
        expect(Number(headers['stemma-lines'])).toBe(text.split('\n').length - 1);
        return [headers['stemma-revision'], text];
      }),
    );
  const then = [];
  for (const write of [
    () => {},
    () => api.put('/api/core/1.0.0', { a: 1 }),
    () => api.put('/api/app/1.0.0', { '@extends': 'core' }),
    () => api.post('/api/core/versions', { version: '2.0.0' }),
    () => api.put('/api/core/1.1.0', { a: 2 }),
    () => api.put('/api/-/recalls/r', { platform: 'core', affected_versions: ['1.1'], reason: '' }),
    () => api.delete('/api/app'),
  ]) {
    await write();
    then.push(await exportsAt(''));
  }
  expect(await Promise.all(then.map((_, at) => exportsAt(`&at=${at}`)))).toEqual(then);
  expect((await api.get('/api/-/export?at=7')).status).toBe(404);
});

it.each(['schemas', 'p/versions', 'p/1/dependents', 'p/1/watch', '-/graph', '-/backup'])(
  "does not answer %s?at= with today's data",
  async (path) => {
    const api = await serve({ 'p/1.0.0': {} });
    expect((await api.watch(`/api/${path}?at=0`)).response.statusCode).toBe(400);
  },
);
