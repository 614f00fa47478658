import type { Report } from './report.js';

/** gouvernante's report. `notices` and `errors` are ours, and appear only if there are any. */
export function jsonReport({ files, notices, errors, elapsedMs }: Report): object {
  const findings = files.flatMap(({ label, findings }) =>
    findings.map(({ rule, name, version, description }) => ({
      rule_id: rule.id,
      rule_title: rule.title,
      severity: rule.severity,
      type: 'package',
      package: name,
      version,
      lockfile: label,
      ...(description && { description }),
    })),
  );
  return {
    findings,
    summary: {
      total_findings: findings.length,
      lockfiles_scanned: files.length,
      elapsed_ms: Math.round(elapsedMs),
    },
    ...(notices.length > 0 && { notices }),
    ...(errors.length > 0 && { errors }),
  };
}
