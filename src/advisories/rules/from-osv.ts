import { groupBy } from '../../support/collections.js';
import { letters } from '../../support/near-miss.js';
import { quote } from '../../support/text.js';
import { convertOsvEvents, type OsvEvent } from '../../versions/convert/index.js';
import { VersionError } from '../../versions/errors.js';
import { semver } from '../../versions/semver/index.js';
import { AdvisoryError, type Path } from '../input/errors.js';
import { inOrder } from './affected-range.js';
import { notesOfFixes } from './fix.js';
import { describeRecord } from './osv-description.js';
import type { OsvAffected, OsvRecord } from './osv-record.js';
import { type AdvisoryRule, type PackageRule, packageName } from './rule.js';

export interface ConvertedRecord {
  /** Absent if no npm version is left. */
  readonly rule: AdvisoryRule | undefined;
  /** What was read as it was probably meant. */
  readonly warnings: readonly string[];
  /** What is missing from the rule, so that it may pass an affected version. */
  readonly omissions: readonly AdvisoryError[];
}

/** The versions of one entry of `affected`. */
interface Entry {
  readonly name: string;
  readonly ranges: string[];
  readonly fixes: string[];
}

export function convertRecord(record: OsvRecord): ConvertedRecord {
  const reader = new EntryReader();
  const entries = (record.affected ?? []).flatMap((affected, index) =>
    reader.read(affected, ['affected', index]),
  );
  const package_rules = Array.from(
    groupBy(entries, ({ name }) => name),
    ([name, group]) => packageRuleOf(name, group),
  );
  return {
    rule: package_rules.length > 0 ? { ...describeRecord(record), package_rules } : undefined,
    warnings: reader.warnings.map((warning) => `${record.id}: ${warning}`),
    omissions: reader.omissions,
  };
}

function packageRuleOf(name: string, entries: readonly Entry[]): PackageRule {
  return {
    package_name: name,
    affected_versions: [...new Set(entries.flatMap(({ ranges }) => ranges))],
    ...notesOfFixes(entries.flatMap(({ fixes }) => fixes)),
  };
}

class EntryReader {
  readonly warnings: string[] = [];
  readonly omissions: AdvisoryError[] = [];

  /** Gives nothing for another ecosystem, or if no version is left. */
  read(affected: OsvAffected, path: Path): Entry[] {
    const ranges = affected.ranges ?? [];
    const versions = affected.versions ?? [];
    const hasOnlyCommits = ranges.every(({ type }) => type === 'GIT');
    // An entry about a git repository rightly names no package.
    if (!affected.package && !hasOnlyCommits) {
      this.omissions.push(new AdvisoryError('the key "package" is missing', path));
    }
    if (!affected.package || letters(affected.package.ecosystem) !== 'npm') return [];
    const entry: Entry = { name: affected.package.name, ranges: [], fixes: [] };
    if (!this.attempt([...path, 'package', 'name'], () => packageName(entry.name))) return [];

    if (versions.length === 0 && hasOnlyCommits) {
      const given = ranges.length === 0 ? 'neither ranges nor versions' : 'only GIT ranges';
      const reason = `${quote(entry.name)} has ${given}, so no version can be judged`;
      this.omissions.push(new AdvisoryError(reason, path));
      return [];
    }
    for (const [index, { type, events }] of ranges.entries()) {
      // The converter checks the events.
      const add = () => this.addRange(entry, events as readonly OsvEvent[]);
      if (type !== 'GIT') this.attempt([...path, 'ranges', index], add);
      else this.warnings.push(`${entry.name}: its versions stand in for a GIT range`);
    }
    for (const [index, version] of versions.entries()) {
      this.attempt([...path, 'versions', index], () => this.addVersion(entry, version));
    }
    return entry.ranges.length > 0 ? [entry] : [];
  }

  private addRange(entry: Entry, events: readonly OsvEvent[]): void {
    const { range, warnings } = convertOsvEvents(events);
    this.warnings.push(...warnings.map((warning) => `${entry.name}: ${warning}`));
    if (inOrder(range).isEmpty()) return;
    for (const interval of range.split(' || ')) entry.ranges.push(interval);
    for (const { fixed } of events) if (fixed) entry.fixes.push(semver.parsePartial(fixed).key);
  }

  private addVersion(entry: Entry, written: string): void {
    const version = semver.parseTolerant(written);
    if (version.toString() !== written) {
      this.warnings.push(`${entry.name}: the version ${quote(written)} was read as ${version}`);
    }
    entry.ranges.push(version.key);
  }

  private attempt(path: Path, work: () => unknown): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof VersionError || error instanceof AdvisoryError)) throw error;
      this.omissions.push(new AdvisoryError(error.message, path));
      return false;
    }
  }
}
