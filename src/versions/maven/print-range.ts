import { ABOVE, BELOW } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import type { Members } from '../dialect.js';
import { NO_VERSION } from './parse-range.js';
import { type MavenVersion, mavenOrder } from './version.js';

export function printRange({ releases }: Members<MavenVersion>): string {
  return releases.intervals.map(printInterval).join(',') || NO_VERSION;
}

function printInterval({ from, to }: Interval<MavenVersion>): string {
  if (from.version && to.version && mavenOrder.compare(from.version, to.version) === 0) {
    return `[${from.version}]`;
  }
  const open = from.version && from.side === BELOW ? '[' : '(';
  const close = to.version && to.side === ABOVE ? ']' : ')';
  return `${open}${from.version ?? ''},${to.version ?? ''}${close}`;
}
