import { letters } from '../../support/near-miss.js';
import { quote } from '../../support/text.js';
import { convertOsvEvents } from '../../versions/convert/osv.js';
import type { OsvEvent } from '../../versions/convert/osv-events.js';
import { semver } from '../../versions/semver/scheme.js';
import { attempt, type Path } from '../input/errors.js';
import { type ConvertedRecord, EntryReader, type Wants } from './entries.js';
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
  for (const [index, written] of versions.entries()) {
    reader.attempt([...path, 'versions', index], () => {
      const version = semver.parseTolerant(written);
      if (version.toString() !== written)
        reader.warn(entry, `the version ${quote(written)} was read as ${version}`);
      entry.ranges.push(version.key);
    });
  }
}
