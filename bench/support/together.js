import assert from 'node:assert/strict';
import { app, settings } from './documents.js';
import { times } from './measure.js';

/** Whether `npm run bench` was given `--together`. */
export const isTogether = process.env.BENCH_TOGETHER === '1';

const APPS = 100;

/** How many documents the other team adds to a store: its apps, their base and its notes. */
export const OTHERS_DOCUMENTS = isTogether ? APPS + 2 : 0;

/**
 * Has another team use every feature in the store that is about to be measured.
 * Its webhook hears of every commit, the benchmark's too.
 *
 * @param isReleased Leaves out what the last release does not have: expressions, secrets, readers and proof.
 */
export async function useEveryFeature(server, receiverUrl, isReleased) {
  const { call } = server;
  // A store that is opened again has all but the receiver's new port.
  const isNew = (await call('GET', '-/webhooks')).length === 0;
  if (!isReleased) await call('PUT', '-/checks/shop', { url: receiverUrl });
  if (isNew) await moveIn(call, isReleased);
  if (isNew && !isReleased) await listReaders(server);
  await call('PUT', '-/webhooks/all', { url: receiverUrl });
}

const EXPRESSIONS = {
  database: 'postgres://shop:${{ secrets.db | url }}@${{ section3.label | url }}/shop',
  checkout: {
    '@when': [{ if: { version: '>=1.0.0', country: 'NZ' }, then: true }],
    '@else': false,
  },
};

async function listReaders({ call, url }) {
  const rights = { read: ['shop-*'], environments: ['shop-test'], secrets: ['shop'] };
  const { token } = await call('POST', '-/tokens', { name: 'shop', ...rights });
  for (let n = 0; n < 10 * APPS; n++) {
    const query = `reader=shop-${n}&instance=first&reveal=true&ctx.country=NZ`;
    const response = await fetch(`${url}/api/shop-${n % APPS}/1.0.0/output?${query}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    assert.equal(response.headers.get('stemma-noted'), 'true');
    assert.equal((await response.json()).checkout, true);
  }
}

async function moveIn(call, isReleased) {
  const shop = (salt) => ({ ...settings(5000, 'section', salt), ...(!isReleased && EXPRESSIONS) });
  const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });
  const overlay = (environment) => ({
    op: 'overlay',
    platform: 'shop',
    environment,
    content: { section3: { endpoint: `https://${environment}.example.com` } },
  });
  const apps = times(APPS, (n) => put(`shop-${n}`, app(n, 'shop/^1.0.0')));
  await call('POST', '-/commits', {
    changes: [
      ...(isReleased
        ? []
        : [
            { op: 'settings', expressions: true, attributes: { country: 'text' } },
            { op: 'secret', platform: 'shop', name: 'db', value: 'p@ssword' },
          ]),
      put('shop', shop(0)),
      ...apps,
      ...['shop-test', 'shop-live'].flatMap((name) => [{ op: 'environment', name }, overlay(name)]),
    ],
  });
  await call('PUT', 'shop-notes/1.0.0/source', '# Kept with its comments.\nopen: true\n', {
    'content-type': 'application/yaml',
  });
  await call('PUT', '-/contracts/shop', { platform: 'shop', schema: { required: ['section3'] } });
  await call('PUT', '-/locks/shop', { platform: 'shop-0' });
  await call('PUT', '-/recalls/shop', {
    platform: 'shop-1',
    affected_versions: ['<1.0.0'],
    reason: 'It crashes',
  });
  await call('PUT', '-/grants/shop', { claims: { groups: 'shop' }, write: ['shop', 'shop-*'] });
  await call('PUT', '-/policies/shop', {
    platforms: ['shop', 'shop-*'],
    environments: ['shop-live'],
    approvals: 1,
  });
  const proof = { readers: 5, checks: ['shop'] };
  await call('PUT', '-/proposals/shop', {
    changes: [put('shop', shop(1))],
    stages: [{ environments: ['shop-test'], percent: 50, ...(!isReleased && { proof }) }],
  });
  await call('POST', '-/proposals/shop/advance', { stage: 0 });
}
