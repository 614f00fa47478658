import { expect } from 'vitest';
import { serve } from './http.js';
import { stemma } from './processes.js';

const BROKEN = ['--when', 'version=>=4.3.0 <4.3.3'];

/** A server where `ios@prod` has offline maps on, and the two commands that turn them off in broken builds and on again. */
export async function serveIos(options) {
  const adminToken = 'the-admin-token';
  const api = await serve(
    { 'ios/4.0.0': { features: { offlineMaps: true, name: 'Maps' } } },
    { adminToken, ...options },
  );
  await api.registry.putEnvironment('prod');
  await api.put('/api/-/settings', { expressions: true, attributes: { country: 'text' } });
  const { token } = (
    await api.post('/api/-/tokens', { name: 'app', read: ['ios'], environments: ['prod'] })
  ).body;
  async function run(...args) {
    const env = { STEMMA_URL: api.url, STEMMA_TOKEN: adminToken };
    expect(await stemma(args, { env })).toMatchObject({ code: 0 });
  }
  return {
    url: api.url,
    token,
    run,
    kill: () => run('set', 'ios@prod', 'features.offlineMaps=false', ...BROKEN),
    revive: () => run('unset', 'ios@prod', 'features.offlineMaps', ...BROKEN),
  };
}
