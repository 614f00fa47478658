// Endless distinct URLs and ranges: once the caches are full, memory must stop growing.

import { settings } from '../support/documents.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { report } from '../support/report.js';
import { wrk } from '../support/wrk.js';

if (!isInstalled('wrk', 'wrk')) process.exit(1);
const SECONDS = 10;

const server = await startStemma(':memory:');
await server.load([['app', settings(5000)]]);
const token = await server.readToken();

/** A new range each time; by turns with a new query, and as an app's own version. */
const distinct = (major) => `local n = 0
  local forms = { "%%3C${major}.0.%d/output", "%%3C${major}.1.%d?v=1", "${major}.2.%d/output?match=floor" }
  request = function() n = n + 1; return wrk.format(nil, "/api/app/" .. string.format(forms[n % 3 + 1], n)) end`;

const rounds = [];
for (const major of [2, 3, 4, 5]) {
  const rate = await wrk(server.url, { token, lua: distinct(major), seconds: SECONDS });
  rounds.push({ urls: rate * SECONDS, peak: server.peakResident() });
}
const urls = Math.round(rounds.reduce((sum, round) => sum + round.urls, 0)).toLocaleString('en');
report('peak memory, at the end over half way', rounds[3].peak / rounds[1].peak, {
  atMost: 1.15,
  note: `${Math.round(rounds[3].peak)} MiB after ${urls} distinct URLs`,
});
await server.stop();
