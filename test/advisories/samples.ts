import { noRemarks, RuleReader } from '../../src/advisories/rules/read.js';
// Builders of small rules, records and lockfiles.

export const ruleOf = (affected_versions, extra = {}, package_name = 'left') => ({
  id: 'DEMO-1',
  title: 'Tampered releases',
  kind: 'compromised-release',
  ecosystem: 'npm',
  severity: 'high',
  package_rules: [{ package_name, affected_versions }],
  ...extra,
});

export const ruleFile = (...rules) => JSON.stringify({ schema_version: '1.0.0', rules }, null, 2);

export const affectedBy = (events, name = 'left') => ({
  package: { ecosystem: 'npm', name },
  ranges: [{ type: 'SEMVER', events }],
});

export const record = (affected, extra = {}) =>
  JSON.stringify({ id: 'OSV-1', modified: '2025-01-02T03:04:05Z', affected, ...extra }, null, 2);

/** Takes a version, or a whole entry, for each name. */
export function packageLock(packages) {
  const entries = Object.entries(packages).map(([name, entry]) => [
    `node_modules/${name}`,
    typeof entry === 'string' ? { version: entry } : entry,
  ]);
  return JSON.stringify(
    { lockfileVersion: 3, packages: { '': {}, ...Object.fromEntries(entries) } },
    null,
    2,
  );
}

/** All that one text gives, with every package mattering. */
export function readRules(text) {
  const [rules, unrated, remarks] = [[], [], noRemarks()];
  const reader = new RuleReader(
    (rule, isRated) => rules.push(rule) && !isRated && unrated.push(rule),
  );
  reader.readText(text, remarks);
  const { withdrawn, foreign } = reader;
  return { ...remarks, warnings: [...remarks.warnings], rules, unrated, withdrawn, foreign };
}

/** The same, but whatever is left out is thrown. */
export function readWhole(text) {
  const read = readRules(text);
  if (read.omissions.length > 0) throw read.omissions[0];
  return read;
}
