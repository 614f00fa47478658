// What `npm audit --json` prints. pnpm, and npm before version 7, print the older form.

import type { Path } from '../input/errors.js';
import { expected, isRecord, text } from '../input/shape.js';
import { checkAffected } from './affected-range.js';
import { type ConvertedRecord, EntryReader, type Wants } from './entries.js';

type Fields = Readonly<Record<string, unknown>>;

export function isAudit(json: Fields): boolean {
  return 'auditReportVersion' in json || (isRecord(json.advisories) && 'metadata' in json);
}

/** Each advisory in a report, with its place. */
export function advisoriesIn(report: Fields): [advisory: unknown, path: Path][] {
  if (isRecord(report.advisories))
    return Object.entries(report.advisories).map(([key, advisory]) => [
      advisory,
      ['advisories', key],
    ]);
  if (report.auditReportVersion !== 2)
    throw expected('2', report.auditReportVersion).within('auditReportVersion');
  if (!isRecord(report.vulnerabilities))
    throw expected('an object', report.vulnerabilities).within('vulnerabilities');
  return Object.entries(report.vulnerabilities).flatMap(([name, entry]) =>
    // Text only points to another package, through which this one is affected.
    [Object(entry).via]
      .flat()
      .flatMap((via, index): [unknown, Path][] =>
        typeof via === 'string' ? [] : [[via, ['vulnerabilities', name, 'via', index]]],
      ),
  );
}

export function convertAudited(advisory: unknown, wants: Wants): ConvertedRecord {
  if (!isRecord(advisory)) throw expected('an advisory', advisory);
  const { source, id, title, url, severity, cwe, cves } = advisory;
  const [nameKey, rangeKey] =
    'module_name' in advisory ? ['module_name', 'vulnerable_versions'] : ['name', 'range'];
  const reader = new EntryReader(wants);
  const entry = reader.open(advisory[nameKey], [nameKey]);
  if (entry) {
    reader.attempt([rangeKey], () => {
      const range = text(advisory[rangeKey]);
      checkAffected(range);
      entry.ranges.push(range);
    });
  }
  return reader.finish({
    id: /GHSA(?:-\w{4}){3}$/.exec(String(url))?.[0] ?? `NPM-${source ?? id}`,
    summary: typeof title === 'string' ? title : undefined,
    aliases: Array.isArray(cves) ? cves.map(String) : [],
    references: [{ type: 'ADVISORY', url: String(url) }],
    database_specific: { severity: severity === 'info' ? 'low' : severity, cwe_ids: [cwe].flat() },
  });
}
