import { letters } from '../../support/near-miss.js';
import { quote } from '../../support/text.js';
import { convertRange } from '../../versions/convert/convert-range.js';
import { convertOsvEvents } from '../../versions/convert/osv.js';
import type { OsvEvent } from '../../versions/convert/osv-events.js';
import { VersionError } from '../../versions/errors.js';
import { semver } from '../../versions/semver/scheme.js';
import { attempt, type Path } from '../input/errors.js';
import { inOrder } from './affected-range.js';
import { type ConvertedRecord, type Entry, EntryReader, type Wants } from './entries.js';
import { affectedShape, type OsvAffected, type OsvRecord } from './osv-record.js';

export function convertRecord(record: OsvRecord, wants: Wants): ConvertedRecord {
  const reader = new EntryReader(wants);
  for (const [index, affected] of (record.affected ?? []).entries()) {
    const path = ['affected', index];
    if (!mayConcern(affected, wants)) continue;
    const checked = attempt(reader.omissions, () => affectedShape(affected), path);
    if (checked) readAffected(reader, checked, path);
  }
  return reader.finish(record);
}

/** One that is too odd to tell what it is about may be about anything. */
export function mayConcern(affected: unknown, wants: Wants): boolean {
  const { ecosystem, name } = Object(Object(affected).package);
  return (
    typeof ecosystem !== 'string' || typeof name !== 'string' || (isNpm(ecosystem) && wants(name))
  );
}

export function isNpm(ecosystem: unknown): boolean {
  return ecosystem === 'npm' || (typeof ecosystem === 'string' && letters(ecosystem) === 'npm');
}

function readAffected(reader: EntryReader, affected: OsvAffected, path: Path): void {
  const ranges = affected.ranges ?? [];
  const versions = affected.versions ?? [];
  const hasOnlyCommits = ranges.every(({ type }) => type === 'GIT');
  // An entry about a git repository rightly names no package.
  if (!affected.package && !hasOnlyCommits) reader.omit('the key "package" is missing', path);
  const entry =
    affected.package && reader.open(affected.package.name, [...path, 'package', 'name']);
  if (!entry) return;

  if (versions.length === 0 && hasOnlyCommits) {
    const given = ranges.length === 0 ? 'neither ranges nor versions' : 'only GIT ranges';
    reader.omit(`${quote(entry.name)} has ${given}, so no version can be judged`, path);
    return;
  }
  for (const [index, { type, events }] of ranges.entries()) {
    if (type === 'GIT') {
      reader.warn(entry, 'its versions stand in for a GIT range');
      continue;
    }
    reader.attempt([...path, 'ranges', index], () => {
      // The converter checks the events.
      const checked = events as readonly OsvEvent[];
      if (!reader.addRange(entry, convertOsvEvents(checked))) return;
      for (const { fixed } of checked) if (fixed) entry.fixes.push(semver.parsePartial(fixed).key);
    });
  }
  const known = knownPart(reader, entry, affected);
  const listedFrom = entry.ranges.length;
  for (const [index, written] of versions.entries()) {
    reader.attempt([...path, 'versions', index], () => {
      const version = semver.parseTolerant(written);
      if (version.toString() !== written)
        reader.warn(entry, `the version ${quote(written)} was read as ${version}`);
      entry.ranges.push(version.key);
    });
  }
  if (known) entry.known = [...known, ...entry.ranges.slice(listedFrom)];
}

/** The entry's ranges, with the one that has no end cut off where GitHub last knew it to be affected. */
function knownPart(reader: EntryReader, entry: Entry, affected: OsvAffected): string[] | undefined {
  const written: unknown = Object(affected.database_specific).last_known_affected_version_range;
  const isEndless = (range: string) => /^(?:>[^<]*|\*)$/.test(range);
  if (typeof written !== 'string' || !entry.ranges.some(isEndless)) return undefined;
  try {
    const limit = convertRange(written, 'github').range;
    const known = entry.ranges.map((range) =>
      inOrder(range).intersect(isEndless(range) ? limit : '*'),
    );
    if (!known.some((range) => range.isEmpty())) return known.map(String);
  } catch (error) {
    if (!(error instanceof VersionError)) throw error;
  }
  reader.warn(
    entry,
    `it has no fix, and ${quote(written)} as its last known affected range fits no version that it affects`,
  );
  return undefined;
}
