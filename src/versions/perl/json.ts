import { malformed, type Subject, VersionError } from '../errors.js';
import { parseDeclared, parseVersion } from './parse-version.js';
import { PerlRequirement, toOperator } from './requirement.js';
import { type PerlVersion, undefFrom } from './version.js';

export function versionFromJSON(json: string): PerlVersion {
  return parseVersion(scalarText('version', json).trim());
}

export function versionFromJSONOrUndef(json: string): PerlVersion {
  let text = typeof json === 'string' ? json : '';
  try {
    text = scalarText('version', json);
    return parseVersion(text.trim());
  } catch (error) {
    if (error instanceof VersionError) return undefFrom(text);
    throw error;
  }
}

export function requirementFromJSON(json: string): PerlRequirement {
  return new PerlRequirement(scalarText('range', json));
}

export function versionFromRecord(record: unknown): PerlVersion {
  const original = field(record, 'original');
  // The port writes `Version`, and reads `version` as well.
  const parts = field(record, 'Version') ?? field(record, 'version');
  if (typeof original !== 'string' || !Array.isArray(parts)) {
    const message = 'Invalid version: a record needs a string "original" and a list "Version"';
    throw new VersionError(message, 'invalid_version');
  }
  const version = field(record, 'qv') === true ? parseDeclared(original) : parseVersion(original);
  const agrees =
    parts.length === version.parts.length && version.parts.every((part, at) => part === parts[at]);
  if (!agrees) throw malformed('version', original, 0, 'the record\'s "Version" has other parts');
  return version;
}

export function requirementFromRecords(records: unknown): PerlRequirement {
  // Go writes a list that was never filled as null.
  const list = records === null ? [] : records;
  if (!Array.isArray(list)) {
    throw new VersionError('Invalid range: expected a list of records', 'invalid_range');
  }
  const texts = list.map((record, index) => {
    const type = field(record, 'range_type');
    const operator = type === '' ? '' : toOperator(type, index);
    return operator + versionFromRecord(field(record, 'version')).toJSON();
  });
  return new PerlRequirement(texts.join(', '));
}

/** A JSON string's value, or a JSON number's spelling: `JSON.parse` would turn 1.10 into 1.1. */
function scalarText(subject: Subject, json: string): string {
  if (typeof json !== 'string') {
    throw new VersionError(`Invalid ${subject}: expected JSON text`, `invalid_${subject}`);
  }
  const value = parseOrUndefined(json);
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return json.trim();
  throw malformed(subject, json, 0, 'expected a JSON string or number');
}

function parseOrUndefined(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

function field(record: unknown, key: string): unknown {
  return typeof record === 'object' && record !== null ? Reflect.get(record, key) : undefined;
}
