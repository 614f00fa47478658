import { jsonReport } from '../../advisories/reports/json.js';
import { countFindings, type Report } from '../../advisories/reports/report.js';
import { sarifReport } from '../../advisories/reports/sarif.js';
import { SEVERITIES } from '../../advisories/rules/vocabulary.js';
import { packageVersion } from '../../support/package.js';
import { printLine } from '../output/lines.js';
import { deliver, tellAll, withdraw } from '../scan/output.js';
import { runScan, type ScanRequest } from '../scan/run.js';
import { summaryOf, tableReport } from '../scan/table.js';
import { tell } from '../terminal.js';

interface ScanOptions extends ScanRequest {
  readonly json?: boolean;
  readonly output?: string;
}

const FAILURE = 1;
const FINDINGS = 2;

export async function scan(options: ScanOptions): Promise<void> {
  const report = await runScan(options).catch(async (error: unknown) => {
    await withdraw(options.output);
    throw error;
  });
  const hasErrors = report.errors.length > 0;
  const hasFindings = countFindings(report) > 0;

  const least = SEVERITIES.indexOf(options.failOn ?? 'low');
  const fails = report.files.some(({ findings }) =>
    findings.some(({ rule }) => SEVERITIES.indexOf(rule.severity) >= least),
  );
  if (hasErrors || fails) process.exitCode = hasErrors ? FAILURE : FINDINGS;

  // An incomplete scan that found nothing has no report, lest it be taken for an all-clear.
  const hasReport = hasFindings || !hasErrors;
  if (hasReport) await publish(report, options);
  tellAll('error', report.errors);
  if (!hasReport) await withdraw(options.output);
}

async function publish(report: Report, options: ScanOptions): Promise<void> {
  const { json, sarif, output } = options;
  if (!json && !sarif && output === undefined) {
    for (const [text, colour] of tableReport(report)) printLine(text, colour);
    return;
  }
  await deliver(render(report, options), output);
  tellAll('note', report.notices);
  if (output !== undefined) tell(summaryOf(report));
}

function render(report: Report, { json, sarif }: ScanOptions): string {
  if (json) return JSON.stringify(jsonReport(report), null, 2);
  if (sarif) return JSON.stringify(sarifReport(report, packageVersion()), null, 2);
  return Array.from(tableReport(report), ([text]) => text).join('\n');
}
