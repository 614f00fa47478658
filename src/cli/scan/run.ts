import { basename } from 'node:path';
import type { Matches } from '../../advisories/finding.js';
import { MAX_LOCKFILE_BYTES, readLockfile } from '../../advisories/lockfiles/index.js';
import { MANIFEST, readManifest } from '../../advisories/manifest/read.js';
import { Matcher } from '../../advisories/matcher.js';
import { linesOf } from '../../advisories/reports/lines.js';
import type { Report, ScannedFile } from '../../advisories/reports/report.js';
import { decodeText } from '../../json/decode.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { listSome } from '../../support/text.js';
import { readWhole } from './disk.js';
import { loadRules } from './load-rules.js';
import { aboutText, Problems } from './problems.js';
import { findTargets, type Scope, type Target } from './targets.js';

export interface ScanRequest extends Scope {
  readonly rules: readonly string[];
  /** Only SARIF gives lines, and finding them takes another pass. */
  readonly sarif?: boolean;
}

/** Reads and matches all that it can. What it cannot is in the report's `errors`. */
export async function runScan(request: ScanRequest): Promise<Report> {
  const start = performance.now();
  const problems = new Problems();
  const sources = [...(await loadRules(request.rules, problems)).values()];
  const rules = sources.flatMap((source) => source.rules);
  const indicating = rules.filter((rule) => rule.host_indicators?.length).map(({ id }) => id);
  if (indicating.length > 0) {
    problems.notices.push(`Host indicators are not checked; see ${listSome(indicating)} for them`);
  }

  const matcher = new Matcher(rules);
  const files: ScannedFile[] = [];
  for (const target of await findTargets(request, problems)) {
    const scanned = await problems.attempt(target.file, () => scanFile(target, matcher, request));
    if (!scanned) continue;
    files.push(scanned);
    if (scanned.unjudged.length > 0) problems.notices.push(noticeOfUnjudged(target, scanned));
  }
  return {
    files,
    ruleCount: rules.length,
    withdrawnCount: sources.flatMap(({ withdrawn }) => withdrawn).length,
    foreignCount: sources.flatMap(({ foreign }) => foreign).length,
    notices: problems.notices,
    errors: problems.errors,
    elapsedMs: performance.now() - start,
  };
}

async function scanFile(
  { file, label, location }: Target,
  matcher: Matcher,
  { sarif }: ScanRequest,
): Promise<ScannedFile & Matches> {
  const isManifest = basename(file) === MANIFEST;
  const bytes = await readWhole(file, isManifest ? MAX_DOCUMENT_BYTES : MAX_LOCKFILE_BYTES);
  const matches = isManifest
    ? matchManifest(file, decodeText(bytes), matcher)
    : matcher.matchLockfile(await readLockfile(basename(file), bytes));
  const needsLines = sarif && matches.findings.length > 0;
  const lines = needsLines ? linesOf(decodeText(bytes), matches.findings) : undefined;
  return { label, location, isManifest, lines, ...matches };
}

function matchManifest(file: string, text: string, matcher: Matcher): Matches {
  return aboutText(file, text, () => matcher.matchManifest(readManifest(text)));
}

function noticeOfUnjudged({ label }: Target, { unjudged }: Matches): string {
  const names = unjudged.map(({ name, isNamed }) => (isNamed ? `${name} (named by a rule)` : name));
  return `${label}: not checked, for want of a registry version: ${listSome(names)}`;
}
