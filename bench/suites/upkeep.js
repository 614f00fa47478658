// How `lint` grows with the store, and whether it holds up reads.
import assert from 'node:assert/strict';
import { app, settings } from '../support/documents.js';
import { median, time, times } from '../support/measure.js';
import { report } from '../support/report.js';
import { scene } from '../support/scene.js';

const VERSIONS = 100;
const ENVIRONMENTS = ['dev', 'staging', 'prod'];
const BASE = {
  ...settings(5000),
  region: 'us',
  retries: 3,
  level: 1,
  url: 'https://${{ region }}.example.com',
};

/** Some overrides are redundant, some are needed only in an environment, and some only a plan can judge. */
function documentOf(n) {
  return {
    ...app(n, n % 2 ? 'base/^1' : 'base/^2'),
    ...(n % 3 === 0 && { retries: 3 }),
    ...(n % 5 === 0 && { level: 1 }),
    ...(n % 50 === 0 && { url: 'https://us.example.com' }),
  };
}

function changesFor(size) {
  const put = (platform, version, content) => ({ op: 'put', platform, version, content });
  const overlay = (platform, environment, content) => ({
    op: 'overlay',
    platform,
    environment,
    content,
  });
  return [
    { op: 'settings', expressions: true },
    ...['1.0.0', '2.0.0'].map((version) => put('base', version, BASE)),
    ...ENVIRONMENTS.flatMap((name, level) => [
      { op: 'environment', name },
      overlay('base', name, { level }),
    ]),
    ...times(size, (n) =>
      put(`app${Math.floor(n / VERSIONS)}`, `1.${n % VERSIONS}.0`, documentOf(n)),
    ),
    ...times(size / VERSIONS, (n) => overlay(`app${n}`, 'prod', { retries: 3, debug: false })),
  ];
}

const took = {};
for (const size of [3000, 30_000]) {
  await scene(`lint ${size}`, [], async ({ server, send, during }) => {
    await server.call('POST', '-/commits', { changes: changesFor(size) });
    assert.ok((await server.call('GET', '-/findings')).length > size / 2);
    const lengths = [];
    const label = `${size.toLocaleString('en')} documents`;
    await during(`${label}: the longest wait during lint`, async () =>
      lengths.push(await time(() => send('GET', '-/findings'))),
    );
    await during(`${label}: during a dry run of --fix`, () =>
      send('POST', '-/findings/fix?dryRun=true', '{}'),
    );
    took[size] = median(lengths);
  });
}
report('lint of ten times the documents', took[30_000] / took[3000], { atMost: 10 });
