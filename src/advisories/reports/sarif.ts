// SARIF 2.1.0, with what GitHub code scanning needs besides: a line for each result, help for each
// rule, and a score from which it takes the severity.

import { createHash } from 'node:crypto';
import type { Finding } from '../finding.js';
import { adviceOf } from '../rules/fix.js';
import { webAddress } from '../rules/osv-description.js';
import type { AdvisoryRule } from '../rules/rule.js';
import { countIgnored, countPackages, type Report, type ScannedFile } from './report.js';

const SCHEMA =
  'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

const RATINGS = {
  critical: { level: 'error', score: '9.5' },
  high: { level: 'error', score: '8.0' },
  medium: { level: 'warning', score: '5.5' },
  low: { level: 'note', score: '2.0' },
};

/** GitHub refuses a longer description of a rule. */
const LONGEST_DESCRIPTION = 1024;

export function sarifReport(report: Report, toolVersion: string): object {
  const { files, notices, errors } = report;
  const found = files.flatMap((file) =>
    [...file.findings, ...file.ignored].map((finding: Finding & { reason?: string }) => ({
      file,
      finding,
    })),
  );
  const rules = new Map(found.map(({ finding: { rule } }) => [rule.id, rule] as const));
  const indexes = new Map(Array.from(rules.keys(), (id, index) => [id, index]));
  const hasIgnored = countIgnored(report) > 0;
  const results = found.map(({ file, finding }) => ({
    ruleId: finding.rule.id,
    ruleIndex: indexes.get(finding.rule.id),
    ...resultOf(finding, file, finding.line ?? 1),
    // Either all results have this list, or none (section 3.27.23).
    ...(hasIgnored && {
      suppressions: finding.reason
        ? [{ kind: 'external', status: 'accepted', justification: finding.reason }]
        : [],
    }),
  }));
  const invocation = {
    executionSuccessful: errors.length === 0,
    toolExecutionNotifications: [
      ...errors.map((text) => ({ level: 'error', message: plain(text) })),
      ...notices.map((text) => ({ level: 'warning', message: plain(text) })),
    ],
  };
  const driver = {
    name: 'stemma',
    version: toolVersion,
    rules: Array.from(rules.values(), descriptorOf),
  };
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver },
        invocations: [invocation],
        results,
        properties: { packagesChecked: countPackages(report) },
      },
    ],
  };
}

function descriptorOf(rule: AdvisoryRule): object {
  const { level, score } = RATINGS[rule.severity];
  const helpUri = rule.references?.map(({ url }) => webAddress(url)).find(Boolean);
  const summary = rule.summary || rule.title;
  return {
    id: rule.id,
    shortDescription: brief(rule.title),
    fullDescription: brief(summary),
    help: plain(adviceOf(rule).join('\n') || summary),
    ...(helpUri && { helpUri }),
    defaultConfiguration: { level },
    properties: { tags: ['security', rule.kind], 'security-severity': score },
  };
}

function resultOf(finding: Finding, { location }: ScannedFile, startLine: number): object {
  const { rule, name, version, description, fix, doubt } = finding;
  const verdict = description ? 'could admit a version affected by' : 'is affected by';
  const upgrade = fix ? ` Fixed in ${fix}.` : '';
  const note = doubt ? ` Note: ${doubt}.` : '';
  const uri = location.split('/').map(encodeURIComponent).join('/');
  const identity = JSON.stringify([rule.id, name, version, location]);
  return {
    level: RATINGS[rule.severity].level,
    message: plain(`${name}@${version} ${verdict} ${rule.id} (${rule.title}).${upgrade}${note}`),
    locations: [{ physicalLocation: { artifactLocation: { uri }, region: { startLine } } }],
    partialFingerprints: { 'package/v1': createHash('sha256').update(identity).digest('hex') },
  };
}

function brief(whole: string): { text: string } {
  const { text } = plain(whole);
  if (text.length <= LONGEST_DESCRIPTION) return { text };
  // Not between two braces, or the halves of a character.
  return { text: `${text.slice(0, LONGEST_DESCRIPTION - 1).replace(/[{}\ud800-\udbff]+$/, '')}…` };
}

/** Even in plain text, braces make placeholders (section 3.11.5) and brackets links (3.11.6). */
function plain(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&').replaceAll('](', '] (') };
}
