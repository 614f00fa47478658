// A scan against a database the size of OSV's whole npm export, beside unzipping it for JSON.parse.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { zipOf } from '../../test/support/zip.js';
import { median, seededRandom, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const [RECORDS, FLAWS, INSTALLED] = [220_000, 5000, 1500];
const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const UNZIP = fileURLToPath(new URL('../peers/unzip.js', import.meta.url));
// Linux's own count, since a child's `maxRSS` starts from its parent's.
const PEAK = `data:text/javascript,import { readFileSync } from 'node:fs';
  process.on('exit', () => console.error(/VmHWM.*/.exec(readFileSync('/proc/self/status', 'utf8'))[0]))`;

const random = seededRandom();
const hex = (seed) => createHash('sha256').update(String(seed)).digest('hex');
const prose = (words) => times(words, () => hex(random(300)).slice(0, 2 + random(8))).join(' ');

/** As in the real one, nearly all are malware, and the flaws are in packages that people use. */
function recordOf(n) {
  const isFlaw = n < FLAWS;
  const name = `package-${isFlaw ? random(4000) : n}`;
  const events = [
    { introduced: '0' },
    ...(isFlaw ? [{ fixed: `${random(6)}.${random(20)}.1` }] : []),
  ];
  return {
    schema_version: '1.7.3',
    id: `${isFlaw ? 'GHSA' : 'MAL'}-${n}`,
    published: '2025-08-14T18:52:04Z',
    modified: '2025-08-14T18:52:04Z',
    summary: `${isFlaw ? 'Prototype pollution' : 'Malicious code'} in ${name} (npm)`,
    details: prose(isFlaw ? 250 : 45),
    ...(isFlaw && {
      severity: [{ type: 'CVSS_V3', score: 'CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:H' }],
    }),
    affected: [
      {
        package: { ecosystem: 'npm', name, purl: `pkg:npm/${name}` },
        ranges: [{ type: 'SEMVER', events }],
      },
    ],
    references: times(isFlaw ? 6 : 1, (k) => ({
      type: 'WEB',
      url: `https://advisories.example.org/${n}/${k}`,
    })),
    database_specific: {
      origins: [{ sha256: hex(n), import_time: '2025-08-14T19:14:30Z', source: 'bench' }],
    },
  };
}

const [zip, imported, lockfile] = ['all.zip', 'rules.json', 'package-lock.json'].map((name) =>
  scratch(name),
);
writeFileSync(
  zip,
  zipOf(
    (function* () {
      for (let n = 0; n < RECORDS; n++) yield [`${n}.json`, JSON.stringify(recordOf(n), null, 2)];
    })(),
  ),
);
const packages = times(INSTALLED, (n) => [`node_modules/package-${n}`, { version: '3.0.0' }]);
writeFileSync(
  lockfile,
  JSON.stringify({ lockfileVersion: 3, packages: Object.fromEntries(packages) }),
);

function run(status, ...args) {
  const start = performance.now();
  const result = spawnSync(process.execPath, ['--import', PEAK, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  assert.equal(result.status, status, result.stderr);
  return {
    time: performance.now() - start,
    peak: /VmHWM:\s*(\d+)/.exec(result.stderr)[1] / 1024,
    stdout: result.stdout,
  };
}
const scan = (rules) => run(2, MAIN, 'scan', '--rules', rules, '--lockfile', lockfile);

const rounds = times(3, () => [scan(zip), run(0, UNZIP, zip)]);
const [ours, peer] = [0, 1].map((side) => median(rounds.map((round) => round[side].time)));
assert.match(rounds[0][0].stdout, /against 220,000 rules/);
report('220,000 records: against unzipping and JSON.parse', ours / peer, {
  atMost: 2,
  note: `${ms(ours)} against ${ms(peer)}`,
});
report('  its peak memory', Math.max(...rounds.map(([{ peak }]) => peak)), {
  unit: 'MiB',
  atMost: 256,
});

const importing = run(0, MAIN, 'rules', 'import', zip, '--output', imported);
const again = scan(imported);
assert.equal(again.stdout, rounds[0][0].stdout);
report('importing it: the same', importing.time / peer, {
  note: `${Math.round(importing.peak)} MiB; it writes ${Math.round(statSync(imported).size / 2 ** 20)} MiB`,
});
report('scanning what was imported: the same', again.time / peer, {
  note: `${Math.round(again.peak)} MiB`,
});
