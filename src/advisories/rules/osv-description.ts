// What an OSV record says besides its versions, in the rule format's words. The published schema
// of that format is strict about URLs and dates, so malformed ones are dropped.

import { cvssScore, severityOfScore } from './cvss.js';
import type { OsvRecord } from './osv-record.js';
import type { AdvisoryRule } from './rule.js';
import { SEVERITIES, type Severity } from './vocabulary.js';

export const EMBEDDED_MALICIOUS_CODE = 'CWE-506';
const ALIAS_TYPES = ['cve', 'ghsa', 'snyk'];
const REFERENCE_TYPES = new Map([
  ['ADVISORY', 'advisory'],
  ['ARTICLE', 'article'],
  ['PACKAGE', 'repository'],
]);
const DATE_TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.\d+)?(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)$/;

/** The record's own word for it or, but for malware, the highest score of its vectors: of CVSS 3, or else of 4. */
export function severityOf(record: OsvRecord): Severity | undefined {
  const vectors = isMalware(record) ? [] : vectorsOf(record);
  const scores = ['CVSS:3', 'CVSS:4']
    .map((version) =>
      vectors.filter((each) => each.startsWith(version)).flatMap((each) => cvssScore(each) ?? []),
    )
    .find((each) => each.length > 0);
  return (
    statedSeverity(record) ?? (scores && severityOfScore(scores.reduce((a, b) => Math.max(a, b))))
  );
}

export function vectorsOf(record: OsvRecord): string[] {
  return [record, ...(record.affected ?? [])]
    .flatMap((each) => Object(each).severity ?? [])
    .map((each) => Object(each).score)
    .filter((score) => typeof score === 'string' && score.startsWith('CVSS:'));
}

function isMalware({ id, database_specific }: OsvRecord): boolean {
  const weaknesses = database_specific?.cwe_ids;
  return (
    id.startsWith('MAL-') ||
    (Array.isArray(weaknesses) && weaknesses.includes(EMBEDDED_MALICIOUS_CODE))
  );
}

/** Only from a real date that has passed. Programs write the year 1 or 1970 for one that was never set. */
export function isWithdrawn(date: unknown): boolean {
  if (typeof date !== 'string') return false;
  const whole = date.toUpperCase().replace(/^.{10}$/, '$&T00:00:00Z');
  return isDateTime(whole) && whole > '1971' && Date.parse(whole) <= Date.now();
}

function statedSeverity({ database_specific, affected }: OsvRecord): Severity | undefined {
  const ofEntries = (affected ?? []).flatMap((each) => [
    Object(each).ecosystem_specific,
    Object(each).database_specific,
  ]);
  const stated = [database_specific, ...ofEntries].map((each) => each?.severity).find(Boolean);
  const word = typeof stated === 'string' ? stated.toLowerCase() : undefined;
  return word === 'moderate' ? 'medium' : SEVERITIES.find((known) => known === word);
}

export function describeRecord(record: OsvRecord): Omit<AdvisoryRule, 'package_rules'> {
  const { id, summary, details, published, modified } = record;
  const aliases = (record.aliases ?? []).filter(Boolean).map((value) => ({
    type: ALIAS_TYPES.find((type) => value.toLowerCase().startsWith(`${type}-`)) ?? 'other',
    value,
  }));
  const references = (record.references ?? []).flatMap(({ type, url }) => {
    const uri = webAddress(url ?? '');
    return uri ? [{ type: REFERENCE_TYPES.get(type ?? '') ?? 'other', url: uri }] : [];
  });
  const metadata = {
    ...(isDateTime(published) && { published_at: published }),
    ...(isDateTime(modified) && { last_updated_at: modified }),
  };
  return {
    id,
    title: summary || id,
    kind: isMalware(record) ? 'malicious-package' : 'vulnerability',
    ecosystem: 'npm',
    severity: severityOf(record) ?? (isMalware(record) ? 'critical' : 'high'),
    ...(details && { summary: details }),
    ...(aliases.length > 0 && { aliases }),
    ...(references.length > 0 && { references }),
    ...(Object.keys(metadata).length > 0 && { metadata }),
  };
}

function isDateTime(text: string | null | undefined): boolean {
  const [, local] = text?.match(DATE_TIME) ?? [];
  // A day that does not exist comes back as another, or as null.
  return local !== undefined && new Date(`${local}Z`).toJSON()?.startsWith(local);
}

/** An HTTP address as RFC 3986 spells it, which allows fewer characters than browsers do. */
export function webAddress(text: string): string | undefined {
  if (!/^https?:/i.test(text) || !URL.canParse(text)) return undefined;
  const { origin, pathname, search, hash } = new URL(text);
  if (!/^https?:\/\/[\w.:-]+$/.test(origin)) return undefined;
  const strict = (part: string) =>
    part.replace(/[^\w.~!$&'()*+,;=:@/?%-]|%(?![\da-f]{2})/gi, encodeURIComponent);
  return `${origin}${strict(pathname + search)}${hash && `#${strict(hash.slice(1))}`}`;
}
