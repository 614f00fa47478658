import { countIgnored, countPackages, type Report } from './report.js';

/** gouvernante's report, with keys of ours for what was checked, ignored and left out. */
export function jsonReport(report: Report): object {
  const { files, notices, errors, elapsedMs } = report;
  const ignored = countIgnored(report);
  const findings = files.flatMap(({ label, findings }) =>
    findings.map(({ rule, name, version, description, doubt }) => ({
      rule_id: rule.id,
      rule_title: rule.title,
      severity: rule.severity,
      type: 'package',
      package: name,
      version,
      lockfile: label,
      ...(description && { description }),
      ...(doubt && { note: doubt }),
    })),
  );
  return {
    findings,
    summary: {
      total_findings: findings.length,
      lockfiles_scanned: files.length,
      elapsed_ms: Math.round(elapsedMs),
      packages_checked: countPackages(report),
      ...(ignored > 0 && { ignored_findings: ignored }),
    },
    ...(notices.length > 0 && { notices }),
    ...(errors.length > 0 && { errors }),
  };
}
