import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const SCHEMES = [
  {
    scheme: 'perl',
    ascending: ['v1.2.3', '1.10', '1.5', '1.9', '2.0_01'],
    selections: { latest: '1.9', '1.500': '1.5', '>= 1.2, != 1.9, < 2': '1.5', 'v1.2.3': 'v1.2.3' },
    floor: ['1.7', '1.5'],
    respelled: ['1.5', '1.500'],
  },
  {
    scheme: 'kong',
    ascending: ['2.8.0', '2.8.0.1', '2.10.0.0', '3.0.0.0-beta.1'],
    selections: {
      latest: '2.10.0.0',
      'v2.10.0': '2.10.0.0',
      '>2.8.0 <2.9.0.0': '2.8.0.1',
      '2.8.x': '2.8.0.1',
    },
    floor: ['2.8.0.7.1', '2.8.0.1'],
    respelled: ['2.8.0', '2.8.0.0'],
  },
];

describe.each(SCHEMES)(
  'a $scheme platform',
  ({ scheme, ascending, selections, floor, respelled }) => {
    const put = (version) => ({ op: 'put', platform: 'p', version, content: { version } });

    async function filled() {
      const api = await serve();
      const changes = [
        ...ascending.toReversed().map(put),
        { op: 'platform', platform: 'p', scheme },
      ];
      expect((await api.post('/api/-/commits', { changes })).status).toBe(200);
      return api;
    }

    it('sorts its versions, and reads selectors in its dialect', async () => {
      const api = await filled();
      expect((await api.get('/api/p')).body).toEqual({ name: 'p', versions: ascending, scheme });
      for (const [selector, version] of Object.entries(selections)) {
        await api.put('/api/app/1.0.0', { '@extends': `p/${selector}` });
        expect((await api.get('/api/app/latest/output')).body).toEqual({ version });
        expect((await api.get(`/api/p/${encodeURIComponent(selector)}/output`)).body).toEqual({
          version,
        });
      }
      expect((await api.get(`/api/p/${floor[0]}?match=floor`)).headers['stemma-version']).toBe(
        floor[1],
      );
      expect((await api.get('/api/p/%5E1.0.0')).status).toBe(400);
      expect((await api.get('/api/p/%3E%3D99.0.0')).body.error).toContain('nearest versions');
    });

    it('refuses a second spelling, unless the first goes in the same commit', async () => {
      const api = await filled();
      const [listed, other] = respelled;
      expect((await api.put(`/api/p/${other}`, {})).body.code).toBe('duplicate_version');
      expect((await api.post('/api/p/versions', { version: other })).status).toBe(409);
      expect((await api.post('/api/q', { scheme, versions: respelled })).status).toBe(409);

      const changes = [put(other), { op: 'delete', platform: 'p', version: listed }];
      await api.post('/api/-/commits', { changes });
      expect((await api.get('/api/p/versions')).body).toEqual(
        ascending.with(ascending.indexOf(listed), other),
      );
    });

    it('keeps its scheme', async () => {
      const api = await filled();
      expect((await api.post('/api/p', { scheme: 'semver' })).status).toBe(409);
      expect((await api.post('/api/p', {})).status).toBe(200);
      expect((await api.put('/api/p/undef', {})).status).toBe(400);
    });

    it('takes its scheme from platform.json, or else from the server', async () => {
      const api = await serve();
      const push = (files) => stemma(['push', scratch(files), '--url', api.url]);
      await push({
        'p/platform.json': JSON.stringify({ scheme }),
        [`p/${ascending[1]}.json`]: '{}',
      });
      await push({ [`p/${ascending[2]}.yaml`]: '{}' });
      expect(api.registry.list()).toEqual([{ name: 'p', versions: ascending.slice(1, 3), scheme }]);
    });
  },
);
