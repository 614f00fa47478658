// An advisory as GitHub's REST API gives it: a global one, a repository's, or that of a Dependabot alert.

import { convertRange } from '../../versions/convert/convert-range.js';
import { semver } from '../../versions/semver/scheme.js';
import { anyText, anything, listOf, objectOf, text } from '../input/shape.js';
import { type ConvertedRecord, EntryReader, type Wants } from './entries.js';
import { mayConcern } from './from-osv.js';
import { EMBEDDED_MALICIOUS_CODE } from './osv-description.js';

const advisoryShape = objectOf({
  required: { ghsa_id: text, vulnerabilities: listOf(anything) },
  optional: {
    cve_id: anyText,
    type: anyText,
    summary: anyText,
    description: anyText,
    severity: anyText,
    html_url: anyText,
    published_at: anyText,
    updated_at: anyText,
    withdrawn_at: anything,
    cwes: listOf(anything),
    cvss: anything,
    cvss_severities: anything,
  },
});

export function convertAdvisory(item: unknown, wants: Wants): ConvertedRecord {
  const advisory = advisoryShape(item);
  const reader = new EntryReader(wants);
  for (const [index, vulnerability] of advisory.vulnerabilities.entries()) {
    const path = ['vulnerabilities', index];
    const {
      package: named,
      vulnerable_version_range: range,
      first_patched_version: patched,
    } = Object(vulnerability);
    const entry =
      mayConcern(vulnerability, wants) && reader.open(named?.name, [...path, 'package', 'name']);
    if (!entry) continue;
    reader.attempt([...path, 'vulnerable_version_range'], () =>
      reader.addRange(entry, convertRange(text(range), 'github')),
    );
    const short = /<=\s*(\d+(?:\.\d+)?)\s*$/.exec(String(range))?.[1];
    if (short)
      reader.warn(
        entry,
        `"<= ${short}" was read as ending at ${semver.parsePartial(short.replace(/\b0+\B/g, ''))}`,
      );
    const fix = patched?.identifier ?? patched;
    if (semver.isValid(fix)) entry.fixes.push(fix);
  }
  const weaknesses = (advisory.cwes ?? []).map((each) => Object(each).cwe_id);
  return reader.finish({
    id: advisory.ghsa_id,
    summary: advisory.summary,
    details: advisory.description,
    published: advisory.published_at,
    modified: advisory.updated_at,
    withdrawn: advisory.withdrawn_at,
    aliases: [advisory.cve_id ?? ''],
    references: [{ type: 'ADVISORY', url: advisory.html_url }],
    severity: [advisory.cvss, ...Object.values(Object(advisory.cvss_severities))].map((each) => ({
      score: Object(each).vector_string,
    })),
    database_specific: {
      severity: advisory.severity,
      cwe_ids: advisory.type === 'malware' ? [EMBEDDED_MALICIOUS_CODE] : weaknesses,
    },
  });
}
