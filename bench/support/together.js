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
 */
export async function useEveryFeature({ call }, receiverUrl) {
  // A store that is opened again has all but the receiver's new port.
  if ((await call('GET', '-/webhooks')).length === 0) await moveIn(call);
  await call('PUT', '-/webhooks/all', { url: receiverUrl });
}

async function moveIn(call) {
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
      put('shop', settings(5000)),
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
  await call('PUT', '-/proposals/shop', {
    changes: [put('shop', settings(5000, 'section', 1))],
    stages: [{ environments: ['shop-test'], percent: 50 }],
  });
  await call('POST', '-/proposals/shop/advance', { stage: 0 });
}
