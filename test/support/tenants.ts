import { serve } from './http.js';

/**
 * A server in token mode. `app` inherits from the hidden `secret-base`, and the hidden
 * `secret-child` inherits from `app`. Every name that must stay hidden has "secret" in it.
 */
export async function serveTenants(options) {
  const admin = await serve({}, { adminToken: 'the-admin-token', ...options });
  const put = (platform, version, content) => ({ op: 'put', platform, version, content });
  for (const [message, ...changes] of [
    [
      'secret start',
      put('secret-base', '1.0.0', { inherited: 1, n: 0 }),
      put('app', '1.0.0', { '@extends': 'secret-base', n: 1 }),
    ],
    ['Add 2', put('app', '2.0.0', { n: 2 })],
    ['secret child', put('secret-child', '1.0.0', { '@extends': 'app/^2.0.0' })],
    ['Add 3', put('app', '3.0.0', { n: 3 })],
    ['Add other', put('other', '1.0.0', {})],
  ]) {
    await admin.post('/api/-/commits', { message, changes });
  }
  await admin.put('/api/-/contracts/secret-rule', {
    platform: 'secret-child',
    schema: { required: ['n'] },
  });
  await admin.put('/api/-/recalls/old', {
    platform: 'app',
    affected_versions: ['0.x'],
    reason: '',
  });

  async function issue(terms) {
    const { id, token } = (await admin.post('/api/-/tokens', { name: 'team', ...terms })).body;
    return { id, token, ...admin.as(token) };
  }
  return { admin, issue };
}
