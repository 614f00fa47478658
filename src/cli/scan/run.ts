import type { Finding, Matches } from '../../advisories/finding.js';
import { hasLapsed, type Ignore, isAbout, readIgnores } from '../../advisories/ignores.js';
import { placed } from '../../advisories/input/json-text.js';
import { MAX_LOCKFILE_BYTES } from '../../advisories/lockfiles/limits.js';
import { MANIFEST } from '../../advisories/manifest/read.js';
import { Matcher } from '../../advisories/matcher.js';
import { linesOf } from '../../advisories/reports/lines.js';
import type { Report, ScannedFile } from '../../advisories/reports/report.js';
import { RuleReader } from '../../advisories/rules/read.js';
import type { AdvisoryRule } from '../../advisories/rules/rule.js';
import type { Severity } from '../../advisories/rules/vocabulary.js';
import { decodeText } from '../../json/decode.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { listSome } from '../../support/text.js';
import { readWhole } from './disk.js';
import { loadRules } from './load-rules.js';
import { aboutText, Problems } from './problems.js';
import { type Declared, type OpenLockfile, openProjects, type Projects } from './projects.js';
import { findTargets, type Scope } from './targets.js';

export interface ScanRequest extends Scope {
  readonly rules: readonly string[];
  readonly ignore?: string;
  readonly failOn?: Severity;
  /** Only SARIF gives lines, and finding them takes another pass. */
  readonly sarif?: boolean;
}

/** Reads and matches all that it can. What it cannot is in the report's `errors`. */
export async function runScan(request: ScanRequest): Promise<Report> {
  const start = performance.now();
  // The projects come first, so that only the rules about their packages need be kept.
  const ofProjects = new Problems();
  const targets = await findTargets(request, ofProjects);
  const projects = await openProjects(targets, ofProjects);

  const problems: Problems = new Problems();
  const rules: AdvisoryRule[] = [];
  const unrated = new Set<AdvisoryRule>();
  const reader = new RuleReader((rule, isRated) => {
    rules.push(rule);
    if (!isRated && rule.kind === 'vulnerability') unrated.add(rule);
  }, namesIn(projects));
  await loadRules(request.rules, reader, problems);
  const indicating = rules.filter((rule) => rule.host_indicators?.length).map(({ id }) => id);
  if (indicating.length > 0)
    problems.notices.push(`Host indicators are not checked; see ${listSome(indicating)} for them`);

  const matcher = new Matcher(rules);
  const ignores = await loadIgnores(request.ignore, problems);
  const opened = new Map(
    [...projects.lockfiles, ...projects.manifests].map((open) => [open.file, open]),
  );
  const files: ScannedFile[] = [];
  for (const { file } of targets) {
    const open = opened.get(file);
    const scanned =
      open && (await ofProjects.attempt(file, () => scanFile(open, matcher, request, ofProjects)));
    if (scanned) files.push(withoutIgnored(scanned, ignores));
  }
  if (projects.lockfiles.length === 0)
    ofProjects.notices.push('Without a lockfile, indirect dependencies are not checked.');
  const guessed = new Set(
    files.flatMap(({ findings }) =>
      findings.filter(({ rule }) => unrated.has(rule)).map(({ rule }) => rule.id),
    ),
  );
  if (request.failOn && guessed.size > 0)
    problems.notices.push(`Taken as high, for want of a severity: ${listSome([...guessed])}`);
  const used = new Set(files.flatMap(({ ignored }) => ignored.map(({ rule }) => rule)));
  const idle = ignores
    .filter((entry) => ![...used].some((rule) => isAbout(entry, rule)))
    .map(({ id }) => id);
  if (idle.length > 0)
    problems.notices.push(`${request.ignore}: nothing was found for ${listSome(idle)}`);

  return {
    files,
    ruleCount: reader.ruleCount,
    withdrawnCount: reader.withdrawn.length,
    foreignCount: reader.foreign.length,
    notices: problems.notices.concat(ofProjects.notices),
    errors: problems.errors.concat(ofProjects.errors),
    elapsedMs: performance.now() - start,
  };
}

function namesIn({ lockfiles, manifests }: Projects): ReadonlySet<string> {
  const names = new Set<string>();
  for (const {
    lockfile: { packages, skipped, unversioned },
  } of lockfiles)
    for (const list of [packages, skipped, unversioned])
      for (const { name } of list) names.add(name);
  for (const { declarations } of manifests) for (const { name } of declarations) names.add(name);
  return names;
}

async function scanFile(
  open: OpenLockfile | Declared,
  matcher: Matcher,
  { sarif }: ScanRequest,
  problems: Problems,
): Promise<ScannedFile> {
  const { file, label, location } = open;
  const isManifest = 'manifest' in open;
  const { findings, unjudged, errors } = isManifest
    ? matcher.matchManifest(open.declarations)
    : matcher.matchLockfile(open.lockfile);
  if (isManifest)
    problems.errors.push(
      ...errors.map((error) => `${file}: ${placed(open.text, error, open.offsetOf)}`),
    );
  if (unjudged.length > 0) problems.notices.push(noticeOfUnjudged(label, unjudged));

  const textOf = async () =>
    isManifest ? open.text : decodeText(await readWhole(file, MAX_LOCKFILE_BYTES));
  const lines =
    sarif && findings.length > 0
      ? linesOf(await textOf(), findings, isManifest ? open.offsetOf : undefined)
      : undefined;
  return {
    label,
    location,
    kind: isManifest ? kindOfManifest(open) : 'lockfile',
    packageCount: isManifest ? open.unlockedCount : open.lockfile.packages.length,
    findings: lines
      ? findings.map((finding, index) => ({ ...finding, line: lines[index] }))
      : findings,
    ignored: [],
  };
}

function kindOfManifest({ name }: Declared): ScannedFile['kind'] {
  return name === MANIFEST ? 'package.json file' : 'settings file';
}

function noticeOfUnjudged(label: string, unjudged: Matches['unjudged']): string {
  const names = unjudged.map(({ name, why, isNamed }) => {
    const remarks = [why, isNamed && 'named by a rule'].filter(Boolean);
    return remarks.length > 0 ? `${name} (${remarks.join('; ')})` : name;
  });
  const most = Math.max(10, unjudged.filter(({ isNamed }) => isNamed).length);
  return `${label}: not checked, for want of a registry version: ${listSome(names, most)}`;
}

/** Those that are in force. */
async function loadIgnores(
  file: string | undefined,
  problems: Problems,
): Promise<readonly Ignore[]> {
  if (file === undefined) return [];
  const entries = await problems.attempt(file, async () => {
    const text = decodeText(await readWhole(file, MAX_DOCUMENT_BYTES));
    return aboutText(file, text, () => readIgnores(text));
  });
  for (const { id, expires } of entries?.filter(hasLapsed) ?? [])
    problems.notices.push(`${file}: the entry for ${id} expired on ${expires}`);
  return entries?.filter((entry) => !hasLapsed(entry)) ?? [];
}

function withoutIgnored(file: ScannedFile, ignores: readonly Ignore[]): ScannedFile {
  const reasonOf = ({ rule }: Finding) => ignores.find((entry) => isAbout(entry, rule))?.reason;
  return {
    ...file,
    findings: file.findings.filter((finding) => reasonOf(finding) === undefined),
    ignored: file.findings.flatMap((finding) => {
      const reason = reasonOf(finding);
      return reason === undefined ? [] : { ...finding, reason };
    }),
  };
}
