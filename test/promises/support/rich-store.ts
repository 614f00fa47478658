import { expect } from 'vitest';
import { caller } from '../../support/http.js';
import { startIssuer } from '../../support/issuer.js';
import { addFormat2 } from './format-2.js';

export const ADMIN_TOKEN = 'the-admin-token';

/** For `serveProcess`. Reads with a revoked token would soon meet the limit. */
export const TOKEN_MODE = { env: { STEMMA_ADMIN_TOKEN: ADMIN_TOKEN }, args: ['--auth-limit', '0'] };

/** As `TOKEN_MODE`, but people can sign on at its `issuer`. Format 1 ignores these variables. */
export async function signOnMode() {
  const issuer = await startIssuer();
  const env = {
    ...TOKEN_MODE.env,
    STEMMA_OIDC_ISSUER: issuer.url,
    STEMMA_OIDC_CLIENT_ID: issuer.options.oidcClientId,
    STEMMA_OIDC_CLIENT_SECRET: issuer.options.oidcClientSecret,
    STEMMA_PUBLIC_URL: issuer.options.publicUrl,
    // The tests' webhooks name the issuer too, and hear of nothing.
    STEMMA_WEBHOOKS_ALLOW_PRIVATE: 'true',
  };
  return { ...TOKEN_MODE, env, issuer };
}

/** From 100 ids on, a commit's history is stored in another way. */
export const FLEET = Array.from({ length: 110 }, (_, index) => `fleet/1.${index}.0`);

export const EXACT =
  '{"10":9007199254740993,"2":2.0,"tiny":1E-400,"zero":-0,"__proto__":{"a/b~":"é\\u0000😀"},"":[]}';

const ODD_TEXT = 'NUL \0, "quotes", \\, \'; --, \r\n\t, \u2028, é, 😀, %s, $1, ?';

const TOKENS = {
  ops: { name: 'ops', admin: true },
  reader: { name: 'reader', read: '*', expiresAt: '2999-01-01T00:00:00Z' },
  team: { name: 'tëam "ios" 😀', read: ['core'], write: ['ios'] },
  // It reads an output whose parents are hidden from it.
  app: { name: 'app', read: ['ios'] },
  revoked: { name: 'revoked', read: '*' },
};

const put = (id, content) => {
  const [platform, version] = id.split('/');
  return { op: 'put', platform, version, content };
};
const core = (timeout) => ({ api: { timeout, retries: 3 }, debug: true, hosts: ['a', 'b'] });
const saying = (message) => `?message=${encodeURIComponent(message)}`;

/**
 * Puts one of everything that a format has in an empty store, by way of every write route. Gives the
 * `revision`, the headers of several `callers`, and each request with its response in `log`.
 */
export async function fillStore(server, format, issuer) {
  const log = [];
  const callers = { admin: { authorization: `Bearer ${ADMIN_TOKEN}` }, nobody: {} };
  async function send(who, method, path, body, headers) {
    const response = await caller(server.url, callers[who]).call(method, path, body, headers);
    expect(response.status, `${method} ${path}: ${response.text}`).toBeLessThan(300);
    log.push({ method, path, response });
    return response;
  }
  const admin = (...request) => send('admin', ...request);
  const commit = (message, ...changes) => admin('POST', '/api/-/commits', { message, changes });
  const recall = (id, platform, range, reason) =>
    admin('PUT', `/api/-/recalls/${id}`, { platform, affected_versions: [range], reason });

  const ids = {};
  for (const [key, terms] of Object.entries(TOKENS)) {
    const { id, token } = (await admin('POST', '/api/-/tokens', terms)).body;
    callers[key] = { authorization: `Bearer ${token}` };
    ids[key] = id;
  }
  await admin('DELETE', `/api/-/tokens/${ids.revoked}`);
  for (const key of ['session', 'signedOut']) {
    const { headers } = await send('team', 'POST', '/api/-/session');
    callers[key] = { cookie: headers['set-cookie'][0].split(';')[0] };
  }
  await send('signedOut', 'DELETE', '/api/-/session', undefined, { origin: server.url });

  await admin('PUT', `/api/exact/1.0.0${saying('Exact numbers')}`, EXACT);
  await commit(
    ODD_TEXT,
    put('core/1.0.0', core(30)),
    put('core/2.0.0-rc.1+7', core(1)),
    put('ios/1.0.0', { '@extends': ['core/^1.0.0', 'exact'], '@unset': ['debug'], own: 1 }),
    put('gone/1.0.0', { soon: true }),
    { op: 'platform', platform: 'gateway', scheme: 'kong', versions: ['3.5.0.0'] },
    put('gateway/3.4.1.2', { plugins: [{ '@extends': 'core' }] }),
  );
  await admin('POST', '/api/module', { scheme: 'perl', versions: ['1.02_01', 'v2.0.0'] });
  await admin('POST', '/api/module/versions', { version: '1.10', content: { perl: 'older' } });
  await admin('PUT', '/api/module/1.9', '"@extends": gateway/>=3.0.0\nyaml: 1.50\n', {
    'content-type': 'application/yaml',
  });
  await admin('POST', '/api/empty', {});
  await commit(
    'A lone surrogate: \ud800',
    ...FLEET.map((id, n) => put(id, { '@extends': 'core/^1.0.0', n })),
  );
  await admin('PUT', '/api/core/1.0.0', core(40));
  await admin('PUT', '/api/core/1.0.0', core(45));
  await send('team', 'PUT', `/api/ios/2.0.0${saying(ODD_TEXT)}`, { '@extends': 'ios/1.0.0' });
  await send('team', 'POST', '/api/ios/versions', { version: '2.1.0', from: '2.0.0' });
  await admin('POST', '/api/core/versions', { version: '1.3.0' });
  await admin(
    'PUT',
    '/api/-/contracts/sane',
    '{"platform":"ios","range":">=2.0.0","schema":{"properties":{"api":{"properties":{"timeout":{"minimum":10.0}}}}}}',
  );
  await admin('PUT', '/api/-/contracts/lifted', { platform: 'core', schema: { type: 'object' } });
  await admin('DELETE', '/api/-/contracts/lifted');
  await admin('PUT', '/api/core/1.1.0', core(50));
  await recall('slow', 'core', '>=1.1.0 <1.2.0', ODD_TEXT);
  await recall('stuck', 'gateway', '>=3.0.0', 'Nothing to fall back on');
  await recall('lifted', 'module', '>= 1.5', '');
  await admin('DELETE', '/api/-/recalls/lifted');
  const mistake = await admin('PUT', '/api/core/1.2.0', core(999));
  await send('ops', 'POST', `/api/-/commits/${mistake.body.revision}/revert`);
  await admin('DELETE', '/api/fleet/1.109.0');
  await admin('DELETE', `/api/gone${saying('Gone')}`);
  if (format >= 2) await addFormat2(server, issuer, callers, send);
  await admin('DELETE', '/api/ios/2.1.0');
  const last = await admin('PUT', '/api/ios/2.1.0', { '@extends': 'ios/2.0.0', again: true });
  return { format, revision: last.body.revision, callers, log };
}
