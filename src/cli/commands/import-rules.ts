import { notesOfFixes } from '../../advisories/rules/fix.js';
import { convertTexts } from '../../advisories/rules/from-text.js';
import { RuleReader } from '../../advisories/rules/read.js';
import { type AdvisoryRule, ruleFileOf, ruleShape } from '../../advisories/rules/rule.js';
import type { AdvisoryKind, Severity } from '../../advisories/rules/vocabulary.js';
import { count, listSome, quote } from '../../support/text.js';
import { semver } from '../../versions/semver/index.js';
import { loadRules } from '../scan/load-rules.js';
import { deliverPieces, tellAll } from '../scan/output.js';
import { Problems } from '../scan/problems.js';
import { CliError, tell } from '../terminal.js';

interface Description {
  readonly package?: readonly string[];
  readonly id?: string;
  readonly title?: string;
  readonly severity?: Severity;
  readonly kind?: AdvisoryKind;
  readonly fixed?: readonly string[];
}

interface ImportOptions extends Description {
  readonly from: 'osv' | 'maven' | 'github';
  readonly output?: string;
  readonly json?: boolean;
}

export async function importRules(
  inputs: readonly string[],
  { from, output, json, ...description }: ImportOptions,
): Promise<void> {
  const [stray] = Object.keys(description);
  if (from === 'osv' && stray) throw new CliError(`--${stray} needs --from maven or --from github`);
  const problems = new Problems();
  const rules =
    from === 'osv'
      ? await fromRecords(inputs, problems)
      : fromRanges(inputs, from, description, problems);

  const { errors, notices } = problems;
  if (errors.length > 0) process.exitCode = 1;
  tellAll('note', notices);
  tellAll('error', errors);
  if (rules.length === 0) return;
  await deliverPieces(piecesOf(rules, json ? 0 : 2), output);
  const caveat = errors.length > 0 ? ', without what the errors above name' : '';
  tell(`Imported ${count(rules.length, 'rule')}${caveat}.`);
}

/** The text of a rule file, a rule at a time. */
function* piecesOf(rules: readonly AdvisoryRule[], indent: number): Iterable<string> {
  const [start = '', end] = JSON.stringify(ruleFileOf([null]), null, indent).split('null');
  const newline = /\s*$/.exec(start)?.[0] ?? '';
  for (const [index, rule] of rules.entries())
    yield (index === 0 ? start : `,${newline}`) +
      JSON.stringify(rule, null, indent).replaceAll('\n', newline);
  yield `${end}\n`;
}

async function fromRecords(paths: readonly string[], problems: Problems): Promise<AdvisoryRule[]> {
  const rules: AdvisoryRule[] = [];
  const unrated: string[] = [];
  const reader = new RuleReader((rule, isRated) => {
    rules.push(rule);
    if (!isRated) unrated.push(`${rule.id} (${rule.severity})`);
  });
  reader.refusesRuleFiles = true;
  await loadRules(paths, reader, problems);
  for (const [what, ids] of [
    ['Skipped as withdrawn', reader.withdrawn],
    ['Skipped, with no npm versions', reader.foreign],
    ['Given a default severity', unrated],
  ] as const) {
    if (ids.length > 0) problems.notices.push(`${what}: ${listSome(ids)}`);
  }
  return rules;
}

function fromRanges(
  texts: readonly string[],
  from: 'maven' | 'github',
  { package: names, id, title, severity = 'high', kind = 'vulnerability', fixed = [] }: Description,
  problems: Problems,
): AdvisoryRule[] {
  if (!names || !id) throw new CliError(`--from ${from} needs --package and --id`);
  const malformed = fixed.find((version) => !semver.isValid(version));
  if (malformed !== undefined) throw new CliError(`--fixed: ${quote(malformed)} is no version`);

  const { ranges, warnings, omissions } = convertTexts(texts, from);
  problems.notices.push(...warnings);
  problems.errors.push(...omissions);
  if (ranges.length === 0) return [];
  const package_rules = names.map((package_name) => ({
    package_name,
    affected_versions: ranges,
    ...notesOfFixes(fixed),
  }));
  return [ruleShape({ id, title: title || id, kind, ecosystem: 'npm', severity, package_rules })];
}
