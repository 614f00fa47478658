// How people name a point in a store's history. `registry/history/revision-at.ts` finds its revision.

import { quote } from '../../support/text.js';
import { invalidRequest } from '../errors.js';

/** A revision, a day in UTC such as `2026-03-04`, or a time with its zone such as `2026-03-04T09:30Z`. */
export type When = number | string;

/** The first and the last millisecond of a day. For a time, they are the same. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const DAY_MS = 86_400_000;

/** The space before an offset is a "+" that was not escaped in a URL. */
const DAY_AND_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?)(?: ?(Z|UTC)| ?([-+ ])(\d\d)(?::?(\d\d))?)?)?$/i;
const IN_ANOTHER_ORDER = /^\d{1,2}([-/.])\d{1,2}(?:\1\d{2,4})?(?:[T ]|$)/;

/** A revision as a number, and anything else as the time that it covers. */
export function parseWhen(when: When): number | Span {
  if (typeof when === 'number') return when;
  const text = String(when);
  const number = text === '' ? Number.NaN : Number(text);
  if (Number.isSafeInteger(number) && number >= 0) return number;

  const refuse = (why: string) => invalidRequest(`${quote(text)} ${why}`);
  const [, day, time, utc, sign, hours, minutes = '00'] = DAY_AND_TIME.exec(text) ?? [];
  if (day === undefined) {
    throw refuse(
      IN_ANOTHER_ORDER.test(text)
        ? 'is ambiguous, as some put the day first and some the month; write YYYY-MM-DD, such as 2026-03-04'
        : 'is no revision, date or time; write one such as 12, 2026-03-04 or 2026-03-04T09:30Z',
    );
  }
  const midnight = new Date(day);
  // `Date` would take 30 February for a day in March.
  if (!midnight.toJSON()?.startsWith(day))
    throw refuse(
      'names a day that does not exist; write YYYY-MM-DD, with the month before the day',
    );
  if (time === undefined)
    return { start: midnight.getTime(), end: midnight.getTime() + DAY_MS - 1 };

  if ((utc ?? sign) === undefined) {
    throw refuse(
      `is ambiguous, as it has no time zone; write ${day}T${time}Z for UTC, or an offset as in ${day}T${time}+02:00`,
    );
  }
  const zone = utc ? 'Z' : `${sign === '-' ? '-' : '+'}${hours}:${minutes}`;
  const moment = Date.parse(`${day}T${time.replace(',', '.')}${zone}`);
  if (Number.isNaN(moment))
    throw refuse('names a time that does not exist; write one from 00:00 to 23:59, and its zone');
  return { start: moment, end: moment };
}

/** Digits alone are always a revision. These may have been meant as a year, a day or a Unix time. */
export function looksLikeDate(revision: number): boolean {
  return /^(?:20\d\d(?:[01]\d(?:[0-3]\d)?)?|1\d{9}|1\d{12})$/.test(String(revision));
}
