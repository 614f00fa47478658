import { expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { listen, startIssuer } from '../support/issuer.js';

/** Gives what reads with a genuine JWT, once the issuer's discovery document has been altered. */
async function readerWith(alter) {
  const ci = await startIssuer();
  const keys = await (await fetch(`${ci.url}/keys`)).text();
  ci.discovery = await alter(ci, keys);
  const admin = await serve({ 'app/1.0.0': {} }, { adminToken: 'the-admin-token' });
  await admin.registry.putGrant('ci', {
    issuer: ci.url,
    audience: 'stemma',
    claims: { sub: 'someone' },
    read: '*',
  });
  const job = admin.as(await ci.sign({}));
  return async () => (await job.get('/api/app/latest/output')).status;
}

const readWith = async (alter) => (await readerWith(alter))();

const answering = async (status, headers, body) => ({
  jwks_uri: await listen((_, response) => response.writeHead(status, headers).end(body)),
});

it('takes the keys from where the issuer says they are', async () => {
  expect(await readWith((_, keys) => answering(200, {}, keys))).toBe(200);
});

it.each([
  ['that names another issuer', (ci) => ({ issuer: `${ci.url}/other` })],
  ['whose keys are not at an https:// URL', (_, keys) => ({ jwks_uri: `data:,${keys}` })],
  ['whose keys have moved', (ci) => answering(302, { location: `${ci.url}/keys` })],
  ['whose keys come with an error', (_, keys) => answering(500, {}, keys)],
])('takes no JWT from an issuer %s', async (_, alter) => {
  expect(await readWith(alter)).toBe(503);
});

it('asks for keys that fail only once a second, however many JWTs come', async () => {
  let asked = 0;
  const read = await readerWith(async () => ({
    jwks_uri: await listen((_, response) => response.writeHead(500).end(String(++asked))),
  }));
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  expect([await read(), await read(), await read(), asked]).toEqual([503, 503, 503, 1]);
  vi.setSystemTime(Date.now() + 1000);
  expect([await read(), asked]).toEqual([503, 2]);
});
