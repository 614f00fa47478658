import { quote } from '../../support/text.js';
import { AdvisoryError, attempt, type Path } from '../input/errors.js';
import { parseStrictly } from '../input/json-text.js';
import { expected, isRecord } from '../input/shape.js';
import type { ConvertedRecord, Wants } from './entries.js';
import { advisoriesIn, convertAudited, isAudit } from './from-audit.js';
import { convertAdvisory } from './from-github.js';
import { convertRecord, isNpm, mayConcern } from './from-osv.js';
import { isWithdrawn } from './osv-description.js';
import { type OsvRecord, recordShape } from './osv-record.js';
import { type AdvisoryRule, isPackageName, ruleFileShape, ruleShape, salvage } from './rule.js';

/** The sizes of a page of GitHub's API: by default, and at most. */
const GITHUB_PAGES = [30, 100];

/** What is to be said of one file. */
export interface Remarks {
  /** What was ignored, or read as it was probably meant. */
  readonly warnings: Set<string>;
  /** Affected versions that no rule covers. */
  readonly omissions: AdvisoryError[];
  readonly unknownKeys: Set<string>;
}

export function noRemarks(): Remarks {
  return { warnings: new Set(), omissions: [], unknownKeys: new Set() };
}

/** Reads advisories of every format as rules. A whole database passes through, so it keeps only what matters. */
export class RuleReader {
  /** With those that name no package that matters. */
  ruleCount = 0;
  /** Ids of records that gave no rule, since they are withdrawn or affect nothing in npm. */
  readonly withdrawn: string[] = [];
  readonly foreign: string[] = [];
  refusesRuleFiles = false;
  /** That of a healthy project rightly has no rules. */
  hasReadAudit = false;
  readonly #wants: Wants;

  /**
   * @param keep Told too whether the severity is the advisory's own, and no default.
   * @param names The packages that matter, if not all.
   */
  constructor(
    private readonly keep: (rule: AdvisoryRule, isRated: boolean) => void,
    names?: ReadonlySet<string>,
  ) {
    // One that is no name may have been meant for any.
    this.#wants = (name) => !names || names.has(name) || !isPackageName(name);
  }

  /**
   * @param isTaken Whether an item of the file's list has been read already.
   * @throws {JsonError | AdvisoryError} If nothing in it can be read.
   */
  readText(written: string, remarks: Remarks, isTaken?: (item: unknown) => boolean): void {
    if (!/\S/.test(written)) throw new AdvisoryError('no rules: the file is empty');
    const json = parseStrictly(written);
    const readList = (items: readonly unknown[], ...path: Path) => {
      if (items.length === 0) throw new AdvisoryError('the list of records is empty');
      for (const [index, item] of items.entries())
        if (!isTaken?.(item)) this.readItem(item, [...path, index], remarks);
    };

    if (Array.isArray(json)) {
      readList(json);
      if (GITHUB_PAGES.includes(json.length) && isFromGithub(json[0]))
        remarks.warnings.add(`its ${json.length} advisories may be just one page of them`);
    } else if (!isRecord(json)) {
      throw notAdvisories();
    } else if ('rules' in json || ('schema_version' in json && !('id' in json))) {
      if (this.refusesRuleFiles) throw new AdvisoryError('this is a rule file, not an OSV record');
      readList(ruleFileShape(json, remarks.unknownKeys).rules, 'rules');
    } else if ('id' in json || isFromGithub(json)) {
      this.readItem(json, [], remarks);
    } else if (isRecord(json.error) && 'summary' in json.error) {
      throw new AdvisoryError(
        `npm audit failed: ${quote(String(json.error.summary || json.message))}`,
      );
    } else if (isAudit(json)) {
      this.hasReadAudit = true;
      remarks.warnings.add('an audit has advisories only for what was installed when it was made');
      for (const [advisory, path] of advisoriesIn(json))
        attempt(
          remarks.omissions,
          () => this.#take(convertAudited(advisory, this.#wants), path, remarks),
          path,
        );
    } else if (Array.isArray(json.results)) {
      throw new AdvisoryError(`this is a reply to OSV's querybatch, ${ONLY_IDS}`);
    } else if (json.next_page_token) {
      const advice =
        'this is one page of a reply, and more records remain; once you have all pages, remove this key';
      remarks.omissions.push(new AdvisoryError(advice, ['next_page_token']));
      if (Array.isArray(json.vulns)) readList(json.vulns, 'vulns');
    } else if (Array.isArray(json.vulns)) {
      readList(json.vulns, 'vulns');
    } else {
      throw notAdvisories();
    }
  }

  /** One rule, record or advisory, at its place in a file. If it is odd, that is remarked. */
  readItem(item: unknown, path: Path, remarks: Remarks): void {
    if (path[0] === 'rules') {
      const rule =
        attempt(remarks.omissions, () => ruleShape(item, remarks.unknownKeys), path) ??
        salvage(item);
      if (rule && !this.refusesRuleFiles) this.#takeRule(rule);
    } else if (Array.isArray(item) && path.length === 1) {
      // As `gh api --paginate --slurp` lists pages.
      for (const [index, inner] of item.entries()) this.readItem(inner, [...path, index], remarks);
    } else {
      attempt(remarks.omissions, () => this.#readRecord(item, path, remarks), path);
    }
  }

  #readRecord(item: unknown, path: Path, remarks: Remarks): void {
    if (!isRecord(item)) throw expected('an object', item);
    if (isRecord(item.security_advisory)) {
      this.readItem(item.security_advisory, [...path, 'security_advisory'], remarks);
      return;
    }
    const isGithub = isFromGithub(item);
    const [id, entries] = isGithub
      ? [item.ghsa_id, item.vulnerabilities]
      : [item.id, item.affected];
    if (typeof id === 'string' && isWithdrawn(item.withdrawn ?? item.withdrawn_at)) {
      this.withdrawn.push(id);
      return;
    }
    const hasNpm =
      Array.isArray(entries) && entries.some((entry) => isNpm(entry?.package?.ecosystem));
    // Nearly all of a database ends here, before anything more is asked of it.
    if (hasNpm && !entries.some((entry) => mayConcern(entry, this.#wants))) {
      this.ruleCount++;
      return;
    }
    const converted = isGithub
      ? convertAdvisory(item, this.#wants)
      : convertRecord(checkRecord(item), this.#wants);
    if (!converted.rule && converted.omissions.length === 0) this.foreign.push(String(id));
    else this.#take(converted, path, remarks);
  }

  #take(
    { rule, isRated, warnings, omissions }: ConvertedRecord,
    path: Path,
    remarks: Remarks,
  ): void {
    for (const warning of warnings) remarks.warnings.add(warning);
    for (const omission of omissions) remarks.omissions.push(omission.within(...path));
    if (rule || omissions.length === 0) this.ruleCount++;
    if (rule) this.keep(rule, isRated);
  }

  #takeRule(rule: AdvisoryRule): void {
    const matters = ({ package_name }: { package_name: string }) => this.#wants(package_name);
    this.ruleCount++;
    if (
      rule.package_rules.some(matters) ||
      rule.dropper_packages?.some(matters) ||
      rule.host_indicators?.length
    )
      this.keep(rule, true);
  }
}

const ONLY_IDS = 'which has only ids and no versions; fetch each record whole';

function isFromGithub(item: unknown): boolean {
  return isRecord(item) && ('ghsa_id' in item || 'security_advisory' in item);
}

function notAdvisories(): AdvisoryError {
  return new AdvisoryError(
    'neither a rule file, which has "rules", nor an OSV record, with "id", nor what GitHub or npm audit gives',
  );
}

function checkRecord(item: Record<string, unknown>): OsvRecord {
  if ('package_rules' in item)
    throw new AdvisoryError('a rule belongs in {"schema_version": "1.0.0", "rules": [...]}');
  const record = recordShape(item);
  if (record.affected) return record;
  // Any JSON with an "id" has come this far, and would pass for a record that affects nothing.
  if (!record.modified)
    throw new AdvisoryError('no OSV record: it has neither "affected" nor "modified"');
  if (!(record.summary || record.details))
    throw new AdvisoryError(
      `${quote(record.id)} cannot be judged. It may be from OSV's querybatch, ${ONLY_IDS}`,
    );
  return record;
}
