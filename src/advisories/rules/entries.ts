import { groupBy } from '../../support/collections.js';
import { quote } from '../../support/text.js';
import { VersionError } from '../../versions/errors.js';
import { AdvisoryError, attempt, type Path } from '../input/errors.js';
import { inOrder } from './affected-range.js';
import { notesOfFixes } from './fix.js';
import { noteOfKnown } from './known.js';
import { describeRecord, severityOf, vectorsOf } from './osv-description.js';
import type { OsvRecord } from './osv-record.js';
import { type AdvisoryRule, type PackageRule, packageName } from './rule.js';

/** Whether a package of this name matters to the reader of the rules. */
export type Wants = (name: string) => boolean;

export interface ConvertedRecord {
  /** Absent if no npm version is left. */
  readonly rule: AdvisoryRule | undefined;
  readonly isRated: boolean;
  /** What was read as it was probably meant. */
  readonly warnings: readonly string[];
  /** What is missing from the rule, so that it may pass an affected version. */
  readonly omissions: readonly AdvisoryError[];
}

/** Some affected versions of one package. */
export interface Entry {
  readonly name: string;
  readonly ranges: string[];
  readonly fixes: string[];
  /** The part of `ranges` that is known to be affected, if the rest only lacks a fix. */
  known?: readonly string[];
}

/** Gathers the entries of one advisory, in whatever format, into a rule. */
export class EntryReader {
  readonly omissions: AdvisoryError[] = [];
  readonly #warnings: string[] = [];
  readonly #entries: Entry[] = [];

  constructor(private readonly wants: Wants) {}

  /** None if the package does not matter, or has no name. */
  open(written: unknown, path: Path): Entry | undefined {
    if (typeof written === 'string' && !this.wants(written)) return undefined;
    const name = attempt(this.omissions, () => packageName(written), path);
    return name === undefined
      ? undefined
      : this.#entries[this.#entries.push({ name, ranges: [], fixes: [] }) - 1];
  }

  /** Gives whether it holds any version. */
  addRange(
    entry: Entry,
    { range, warnings }: { range: string; warnings: readonly string[] },
  ): boolean {
    for (const warning of warnings) this.warn(entry, warning);
    if (inOrder(range).isEmpty()) return false;
    for (const interval of range.split(' || ')) entry.ranges.push(interval);
    return true;
  }

  warn({ name }: Entry, warning: string): void {
    this.#warnings.push(`${name}: ${warning}`);
  }

  omit(reason: string, path: Path): void {
    this.omissions.push(new AdvisoryError(reason, path));
  }

  attempt(path: Path, work: () => unknown): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof VersionError || error instanceof AdvisoryError)) throw error;
      this.omit(error.message, path);
    }
  }

  finish(record: OsvRecord): ConvertedRecord {
    const package_rules = Array.from(
      groupBy(
        this.#entries.filter(({ ranges }) => ranges.length > 0),
        ({ name }) => name,
      ),
      ([name, group]): PackageRule => ({
        package_name: name,
        affected_versions: [...new Set(group.flatMap(({ ranges }) => ranges))],
        ...notesOf(group),
      }),
    );
    const rule =
      package_rules.length > 0 ? { ...describeRecord(record), package_rules } : undefined;
    const isRated = severityOf(record) !== undefined;
    const [vector] = vectorsOf(record);
    if (rule?.kind === 'vulnerability' && !isRated && vector)
      this.#warnings.push(
        `its vector ${quote(vector)} is not scored, so it counts as ${rule.severity}; only a whole one of CVSS 3 or 4 is`,
      );
    if (rule && record.withdrawn)
      this.#warnings.push(
        `it still counts, since it is withdrawn from ${quote(String(record.withdrawn))}, which is a placeholder, no date, or yet to come`,
      );
    return {
      rule,
      isRated,
      warnings: this.#warnings.map((warning) => `${record.id}: ${warning}`),
      omissions: this.omissions,
    };
  }
}

function notesOf(entries: readonly Entry[]): { notes?: string } {
  const fixed = notesOfFixes(entries.flatMap(({ fixes }) => fixes));
  if (!entries.some(({ known }) => known)) return fixed;
  const known = noteOfKnown([...new Set(entries.flatMap((each) => each.known ?? each.ranges))]);
  return { notes: fixed.notes ? `${fixed.notes} ${known}` : known };
}
