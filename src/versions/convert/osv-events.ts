import { above, BOTTOM, below, type Cut, TOP } from '../algebra/cut.js';
import { describe, VersionError } from '../errors.js';
import { Scanner } from '../scanner.js';
import type { SemVer } from '../semver/version.js';
import { readAdvisoryBound } from './advisory-bound.js';

/** An entry of `events` in a range of an OSV record. It has exactly one of these keys. */
export interface OsvEvent {
  readonly introduced?: string;
  readonly fixed?: string;
  readonly last_affected?: string;
  readonly limit?: string;
}

const KINDS = ['introduced', 'fixed', 'last_affected', 'limit'] as const;

/** An event, and the place in the order where it takes effect. */
export interface PlacedEvent {
  readonly kind: (typeof KINDS)[number];
  readonly cut: Cut<SemVer>;
}

/** Checks what the OSV schema demands of a list of events. */
export function readEvents(events: unknown): PlacedEvent[] {
  if (!Array.isArray(events)) throw invalidOsv('expected a list of events');
  const placed = Array.from(events, (event, index) => readEvent(event, `events[${index}]`));
  const kinds = new Set(placed.map(({ kind }) => kind));
  if (!kinds.has('introduced')) throw invalidOsv('it needs an "introduced" event');
  if (kinds.has('fixed') && kinds.has('last_affected')) {
    throw invalidOsv('it cannot have both "fixed" and "last_affected" events');
  }
  return placed;
}

export function invalidOsv(reason: string): VersionError {
  return new VersionError(`Invalid OSV range: ${reason}`, 'invalid_range');
}

function readEvent(event: unknown, place: string): PlacedEvent {
  const [entry, another] = typeof event === 'object' && event !== null ? Object.entries(event) : [];
  if (!entry || another) throw invalidOsv(`${place} must be an object with exactly one key`);
  const [key, text] = entry;
  const kind = KINDS.find((known) => known === key);
  if (!kind)
    throw invalidOsv(`${place} has the key ${describe(key)}, not one of ${KINDS.join(', ')}`);
  if (typeof text !== 'string') throw invalidOsv(`${place}.${kind} must be a string`);

  if (kind === 'introduced' && text === '0') return { kind, cut: BOTTOM };
  if (kind === 'limit' && text.includes('*')) return { kind, cut: TOP };
  const version = readVersion(text, `${place}.${kind}`);
  return { kind, cut: kind === 'last_affected' ? above(version) : below(version) };
}

function readVersion(text: string, place: string): SemVer {
  try {
    const scanner = new Scanner(text, 'range');
    const version = readAdvisoryBound(scanner);
    if (!scanner.atEnd) scanner.expected('the end of the version');
    return version;
  } catch (error) {
    if (!(error instanceof VersionError)) throw error;
    throw new VersionError(`${place}: ${error.message}`, error.code, text, error.position);
  }
}
