import { BOTTOM, type Cut, compareCuts, TOP } from '../algebra/cut.js';
import { type Interval, overlap } from '../algebra/interval.js';
import { VersionError } from '../errors.js';
import { precedence, type SemVer } from '../semver/version.js';
import { type Conversion, conversionOf } from './conversion.js';
import { invalidOsv, type OsvEvent, type PlacedEvent, readEvents } from './osv-events.js';

/** Converts JSON: a list of events, or a range that holds one. */
export function convertOsv(text: string): Conversion {
  return convertEvents(readEvents(eventsOf(parseJson(text))));
}

/**
 * Converts the `events` of a `SEMVER` range, or of an `ECOSYSTEM` range of npm, in any order.
 * They are checked, so they may come straight from `JSON.parse`.
 *
 * @throws {VersionError} `invalid_range` or `inexact_range`, naming the event.
 * @example convertOsvEvents([{ introduced: '0' }, { fixed: '1.2.0' }]).range; // '<1.2.0'
 */
export function convertOsvEvents(events: readonly OsvEvent[]): Conversion {
  return convertEvents(readEvents(events));
}

function convertEvents(events: readonly PlacedEvent[]): Conversion {
  const intervals: Interval<SemVer>[] = [];
  const assumptions: string[] = [];
  let from: Cut<SemVer> | null = null;
  for (const { cut, opens, closes } of changesIn(events)) {
    if (from === null) {
      if (opens > closes) from = cut;
      else if (opens > 0 && cut.version) assumptions.push(fixedAtOnce(cut.version));
    } else if (opens === 0) {
      intervals.push({ from, to: cut });
      from = null;
    }
  }
  if (from !== null) intervals.push({ from, to: TOP });

  const allowed = { from: BOTTOM, to: highestLimit(events) };
  const limited = intervals.map((interval) => overlap(precedence, interval, allowed));
  return conversionOf(limited, { includePrerelease: true, assumptions });
}

/** OSV leaves the order of events at one version open, so they are weighed together. */
interface Change {
  readonly cut: Cut<SemVer>;
  opens: number;
  closes: number;
}

/** One change for each place that has events, ascending. */
function changesIn(events: readonly PlacedEvent[]): Change[] {
  const changes: Change[] = [];
  const switches = events.filter(({ kind }) => kind !== 'limit');
  let change: Change | undefined;
  for (const { kind, cut } of switches.sort((a, b) => compareCuts(precedence, a.cut, b.cut))) {
    if (!change || compareCuts(precedence, change.cut, cut) !== 0) {
      change = { cut, opens: 0, closes: 0 };
      changes.push(change);
    }
    if (kind === 'introduced') change.opens++;
    else change.closes++;
  }
  return changes;
}

function highestLimit(events: readonly PlacedEvent[]): Cut<SemVer> {
  const limits = events.filter(({ kind }) => kind === 'limit').map(({ cut }) => cut);
  return limits.sort((a, b) => compareCuts(precedence, a, b)).at(-1) ?? TOP;
}

function fixedAtOnce(version: SemVer): string {
  return `${version} is both introduced and fixed; this was read as affecting no version`;
}

function eventsOf(json: unknown): unknown {
  if (Array.isArray(json)) return json;
  if (typeof json !== 'object' || json === null || !('events' in json)) {
    throw invalidOsv('expected a list of events, or an object with "events"');
  }
  const type = 'type' in json ? json.type : 'SEMVER';
  if (type === 'SEMVER' || type === 'ECOSYSTEM') return json.events;
  if (type !== 'GIT') throw invalidOsv('"type" must be SEMVER, ECOSYSTEM or GIT');
  throw new VersionError(
    'No exact npm range: the bounds of a GIT range are commits, not versions',
    'inexact_range',
  );
}

const BYTE_ORDER_MARK = /^\uFEFF/;
const CONTROL_CHARACTERS = /\p{Cc}/gu;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(BYTE_ORDER_MARK, ' '));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // The engine's message says where, by a position or by quoting the text as it is.
    throw invalidOsv(`it is not JSON: ${error.message.replace(CONTROL_CHARACTERS, ' ')}`);
  }
}
