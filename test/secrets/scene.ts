import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { newKeyText } from '../../src/registry/secrets/server-keys.js';
import { serveProcess } from '../support/processes.js';
import { put } from '../support/proposals.js';
import { secret } from '../support/secrets.js';
import { VALUES } from './finder.js';
import { CANARY } from './oracle.js';

// The names are those of the examples in OpenAPI and `--help`, so that the examples work as they are.

const ADMIN_TOKEN = 'the-admin-token';

export const ROLLING = 'retry';
export const OPEN = 'later';

/** The other reader whom the rolling proposal serves. */
export const REJECTER = 'rejecter';

/** It is no secret, so finding it shows that a search looks in the right place. */
export const LANDMARK = 'a-text-that-is-no-secret';

const CORE = {
  timeout: 30,
  debug: false,
  api: { retries: 3 },
  mail: { apiKey: 'not yet a secret' },
  db: {
    password: '${{ secrets.db-password }}',
    url: 'postgres://app:${{ secrets.db-password | url }}@db/shop',
  },
  fallback: {
    '@when': [{ if: { reader: 'nobody' }, then: 'none' }],
    '@else': '${{ secrets.db-password }}',
  },
  // Small answers are not compressed.
  padding: 'Long enough. '.repeat(120),
};
const HEIR = { '@extends': 'core/^1.0.0', vendor: { '@extends': 'shared/^1.0.0#/vendor' } };

const PROPOSALS = {
  [OPEN]: { state: 'open', changes: [secret('core@staging', 'db-password', VALUES.open)] },
  [ROLLING]: {
    state: 'rolling',
    changes: [secret('core@prod', 'db-password', VALUES.rolling)],
    stages: [{ environments: ['prod'], percent: 0, readers: [CANARY, REJECTER] }],
    abortAfter: 100,
  },
};

const EVERYWHERE = { environments: '*' };
const TOKENS = {
  'prod reader': { read: '*', environments: ['prod'], secrets: ['core'] },
  'staging reader': { read: '*', environments: ['staging'], secrets: ['core'] },
  session: { write: '*', ...EVERYWHERE, secrets: ['shared'] },
  planner: { write: '*', ...EVERYWHERE, secrets: '*', planOnly: true },
  writer: { write: '*', ...EVERYWHERE },
  reader: { read: '*', ...EVERYWHERE },
};

async function ok(answering) {
  const answer = await answering;
  expect(answer.status, answer.text).toBeLessThan(300);
  return answer;
}

/** Takes the calls of webhooks and checks. */
async function startReceiver() {
  const calls = [];
  const server = createServer((request, response) => {
    const call = { url: request.url, headers: request.headers, bytes: Buffer.alloc(0) };
    calls.push(call);
    request.on('data', (chunk) => {
      call.bytes = Buffer.concat([call.bytes, chunk]);
    });
    request.on('end', () => response.end('{}'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, calls };
}

/**
 * A server with the values in it. `core` uses its secret directly and through `| url`. `ios`, `web` and
 * the public `mobile` inherit that, and take the secret of `shared` by a part.
 */
export async function plant(db, logLevel = 'debug') {
  const receiver = await startReceiver();
  const server = await serveProcess(db, {
    args: [
      ...['--log-level', logLevel, '--public', 'mobile', '--public', 'mobile@prod'],
      ...['--auth-limit', '1000000', '--write-limit', '1000000'],
      ...['--webhooks-allow-private', '--checks-allow-private'],
    ],
    env: { STEMMA_ADMIN_TOKEN: ADMIN_TOKEN, STEMMA_SECRET_KEY: newKeyText() },
  });
  const admin = server.as(ADMIN_TOKEN);
  const commit = (...changes) => ok(admin.post('/api/-/commits', { changes, message: LANDMARK }));

  await ok(admin.put('/api/-/webhooks/json', { url: `${receiver.url}/json` }));
  await ok(admin.put('/api/-/webhooks/slack', { url: `${receiver.url}/slack`, format: 'slack' }));
  await commit(
    { op: 'settings', expressions: true },
    { op: 'environment', name: 'prod' },
    { op: 'environment', name: 'staging' },
    secret('core', 'db-password', VALUES.old),
    secret('shared', 'api-key', VALUES.other),
    put('shared/1.0.0', { vendor: { key: '${{ secrets.api-key }}' } }),
    ...['core/1.0.0', 'core/1.1.0'].map((id) => put(id, CORE)),
    ...['ios/1.0.0', 'ios/2.0.0', 'web/1.0.0', 'mobile/1.0.0'].map((id) => put(id, HEIR)),
  );
  const past = await revision();
  // Whatever a read leaves behind of this value must not be served once it is replaced.
  for (const _ of [1, 2]) await ok(admin.get('/api/ios/latest/output?reveal=true'));
  await ok(admin.put('/api/core/secrets/db-password', { value: VALUES.plain }));
  await commit(
    secret('core@prod', 'db-password', VALUES.prod),
    secret('core@staging', 'db-password', VALUES.staging),
  );
  const saved = await revision();
  await ok(admin.put('/api/core@prod/overlay', { debug: true }));
  await ok(admin.put('/api/ios@prod/overlay', { login: 'app:${{ db.password }}' }));

  // Those who may reveal come first, so that the others find the caches full of values.
  const callers = [{ name: 'admin', token: ADMIN_TOKEN }];
  for (const [name, rights] of Object.entries(TOKENS)) {
    const request = { name: name.replace(' ', '-'), ...rights };
    callers.push({ name, token: (await ok(admin.post('/api/-/tokens', request))).body.token });
  }
  callers.push({ name: 'nobody' });
  for (const caller of callers)
    caller.headers = caller.token ? { authorization: `Bearer ${caller.token}` } : {};
  const callerNamed = (name) => callers.find((caller) => caller.name === name);

  async function revision() {
    return (await ok(admin.get('/api/-/commits?limit=1'))).body[0].revision;
  }

  async function signIn() {
    const session = callerNamed('session');
    const { headers } = await ok(server.as(session.token).post('/api/-/session'));
    const [cookie] = headers['set-cookie'][0].split(';');
    session.headers = { cookie, 'sec-fetch-site': 'same-origin' };
  }

  // Not the admin, who could then not approve them.
  const author = server.as(callerNamed('writer').token);
  const digests = {};
  async function propose() {
    for (const [id, { state, ...proposal }] of Object.entries(PROPOSALS)) {
      const at = `/api/-/proposals/${id}`;
      const now = (await admin.get(at)).body;
      if (now.state === state && now.digest === digests[id]) continue;
      await ok(author.put(`${at}?restart=true`, proposal));
      if (state === 'rolling') await ok(admin.post(`${at}/advance`, { stage: 0 }));
      digests[id] = (await admin.get(at)).body.digest;
    }
  }

  await signIn();
  await propose();
  let intactAt = await revision();

  /** Undoes what has been written since, as far as that can be done, so that the next write has secrets to act on. */
  async function mend() {
    const { body } = await server.get('/api/-/session', callerNamed('session').headers);
    if (!body.caller) await signIn();
    const latest = await revision();
    if (latest === intactAt) return;
    for (let each = latest; each > intactAt; each--)
      await admin.post(`/api/-/commits/${each}/revert?override=mending`, {});
    await propose();
    intactAt = await revision();
  }

  return { server, admin, receiver, callers, callerNamed, past, saved, mend };
}
