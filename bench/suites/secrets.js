// A read that reveals 20 secrets, beside a cached read of the same output with masks.
import assert from 'node:assert/strict';
import { settings } from '../support/documents.js';
import { takeTurns, times } from '../support/measure.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { wrk } from '../support/wrk.js';

const SECRETS = 20;

if (isInstalled('wrk', 'wrk')) {
  const server = await startStemma(scratch('secrets.db'), { core: 0 });
  const urls = times(SECRETS, (n) => `postgres://app:\${{ secrets.db${n} | url }}@db${n}/shop`);
  const secret = (n) => ({
    op: 'secret',
    platform: 'core',
    environment: 'prod',
    name: `db${n}`,
    value: `p@ss${n}`,
  });
  await server.call('POST', '-/commits', {
    changes: [
      { op: 'settings', expressions: true },
      { op: 'environment', name: 'prod' },
      { op: 'put', platform: 'core', version: '1.0.0', content: { ...settings(5000), urls } },
      { op: 'put', platform: 'shop', version: '1.0.0', content: { '@extends': 'core/^1' } },
      ...times(SECRETS, secret),
    ],
  });
  const rights = { name: 'shop', read: ['shop'], environments: ['prod'], secrets: ['core'] };
  const { token } = await server.call('POST', '-/tokens', rights);
  const path = 'shop@prod/%5E1/output';
  const shown = await server.call('GET', `${path}?reveal=true`, undefined, {
    authorization: `Bearer ${token}`,
  });
  assert.equal(shown.urls.at(-1), 'postgres://app:p%40ss19@db19/shop');

  const rateOf = (query) => () => wrk(`${server.url}/api/${path}${query}`, { token });
  const rates = await takeTurns(7, {
    masked: rateOf(''),
    revealed: rateOf('?reveal=true'),
    named: rateOf('?reader=shop-1&instance=i&reveal=true'),
  });
  report('a read that reveals, beside one with masks', rates.revealed / rates.masked, {
    atLeast: 0.5,
  });
  report('the same by a named reader', rates.named / rates.masked, { atLeast: 0.5 });
  await server.stop();
}
