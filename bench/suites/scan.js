// A whole scan beside reading its files and giving them to JSON.parse, which checks nothing.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import nodeSemver from 'semver';
import { jsonReport } from '../../dist/advisories/reports/json.js';
import { runScan } from '../../dist/cli/scan/run.js';
import { race, seededRandom, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const PARSE = `for (const file of process.argv.slice(1)) JSON.parse(fs.readFileSync(file, 'utf8'))`;

const exitCodeOf = (...args) => spawnSync(process.execPath, args, { stdio: 'ignore' }).status;

const random = seededRandom();
const pick = (items) => items[random(items.length)];
const nameOf = (n) => (n % 4 === 0 ? `@scope-${n % 97}/package-${n}` : `package-${n}`);
const release = (major = random(12)) => `${major}.${random(25)}.${random(30)}`;

function interval(major = random(12), comma = '') {
  const minor = random(20);
  return `>=${major}.${minor}.${random(10)}${comma} <${major}.${minor + 1 + random(6)}.${random(30)}`;
}

/** The forms that advisories take, the commonest most often. */
const AFFECTED = [
  ...times(3, () => () => [`<${release()}`]),
  ...times(2, () => () => [interval()]),
  () => [interval(random(12), ',')],
  () => [interval(random(4)), interval(4 + random(4)), interval(8 + random(4))],
  () => [`${interval(random(6))} || ${interval(6 + random(6))}`],
  () => times(1 + random(3), () => `=${release()}`),
  (major = random(12)) => [
    `>=${major}.0.0-beta.${random(9)} <${major}.${1 + random(9)}.${random(30)}`,
  ],
];

function ruleOf(n, name) {
  return {
    id: `BENCH-${n}`,
    title: `Prototype pollution in ${name}`,
    kind: 'vulnerability',
    ecosystem: 'npm',
    severity: pick(['low', 'medium', 'high', 'critical']),
    references: [{ type: 'advisory', url: `https://advisories.example.org/BENCH-${n}` }],
    package_rules: [{ package_name: name, affected_versions: pick(AFFECTED)() }],
  };
}

function entryOf(name, packageCount) {
  const version = release();
  const needs = times(random(5), () => [nameOf(random(packageCount)), `^${release()}`]);
  return {
    version,
    resolved: `https://registry.example.org/${name}/-/${name.split('/').at(-1)}-${version}.tgz`,
    integrity: `sha512-${createHash('sha512').update(name).digest('base64')}`,
    license: 'MIT',
    ...(needs.length > 0 && { dependencies: Object.fromEntries(needs) }),
  };
}

/** @param share How many of the rules name a package that is installed. */
async function workload(ruleCount, packageCount, share) {
  const installed = new Map(times(packageCount, nameOf).map((n) => [n, entryOf(n, packageCount)]));
  const rules = times(ruleCount, (n) => ruleOf(n, nameOf(random(packageCount / share))));
  const packages = Array.from(installed, ([name, entry]) => [`node_modules/${name}`, entry]);

  const dir = scratch(`${ruleCount}-${share}`);
  const files = [join(dir, 'rules.json'), join(dir, 'package-lock.json')];
  mkdirSync(dir);
  writeFileSync(files[0], JSON.stringify({ schema_version: '1.0.0', rules }, null, 2));
  const lockfile = { lockfileVersion: 3, packages: Object.fromEntries([['', {}], ...packages]) };
  writeFileSync(files[1], JSON.stringify(lockfile, null, 2));

  const parse = () => files.map((file) => JSON.parse(readFileSync(file, 'utf8')));
  const scan = async () =>
    JSON.stringify(jsonReport(await runScan({ rules: [files[0]], dir })), null, 2);

  const hits = rules.filter(({ package_rules: [{ package_name, affected_versions }] }) =>
    nodeSemver.satisfies(
      installed.get(package_name)?.version,
      affected_versions.join(' || ').replaceAll(',', ''),
      { includePrerelease: true },
    ),
  );
  const { findings } = JSON.parse(await scan());
  assert.deepEqual(new Set(findings.map((hit) => hit.rule_id)), new Set(hits.map(({ id }) => id)));
  return {
    findings: hits.length,
    warm: { parse, scan },
    cold: {
      parse: () => assert.equal(exitCodeOf('-e', PARSE, ...files), 0),
      scan: () => assert.equal(exitCodeOf(MAIN, 'scan', '--rules', files[0], '--dir', dir), 2),
    },
  };
}

const base = await workload(10_000, 5000, 0.1);
const dense = await workload(10_000, 5000, 1);

for (const [label, contenders, findings, atMost] of [
  ['10,000 rules, 5,000 packages: against JSON.parse', base.warm, base.findings, 2],
  ['if every rule names an installed package', dense.warm, dense.findings],
  ['as new processes, with start-up', base.cold, base.findings],
]) {
  const { scan, parse } = await race(21, contenders);
  report(label, scan / parse, {
    atMost,
    note: `${ms(scan)} against ${ms(parse)}; ${findings} findings`,
  });
}

const small = await workload(1000, 500, 0.1);
const large = await workload(100_000, 50_000, 0.1);

for (const [label, from, to, atMost] of [
  ['ten times the input, from 1,000 rules', small.warm, base.warm, 13],
  ['ten times the input, from 10,000 rules', base.warm, large.warm, 13],
  ['the same, as new processes', base.cold, large.cold],
]) {
  const result = await race(7, {
    from: from.scan,
    to: to.scan,
    parseFrom: from.parse,
    parseTo: to.parse,
  });
  report(label, result.to / result.from, {
    atMost,
    note: `${ms(result.to)}; JSON.parse grows ${(result.parseTo / result.parseFrom).toFixed(1)}x`,
  });
}
