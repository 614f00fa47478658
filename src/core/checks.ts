// What a check is, and what the answer of a Prometheus means for it.

import { fromPlain, toPlain } from '../json/plain.js';
import { isObject, JsonNumber, type JsonObject, type JsonValue } from '../json/value.js';
import { count, quote, roughly, shorten } from '../support/text.js';
import { webUrl } from '../support/urls.js';
import type { CheckAnswer, CheckListing, CheckTerms } from '../wire/checks.js';
import { invalidRequest } from './errors.js';
import { amount, type Field, optional, parseFields, text } from './kinds/fields.js';
import { checkName } from './model/names.js';

export const DEFAULT_EVERY_SECONDS = 30;
export const DEFAULT_FAILURES = 2;
const LONGEST_TEXT = 4096;
const MOST_HEADERS = 20;
const LONGEST_ERROR = 300;

const bound: Field<JsonNumber> = {
  fits: (value): value is JsonNumber =>
    value instanceof JsonNumber && Number.isFinite(Number(value.text)),
  what: 'a number',
  schema: {},
};

const headers: Field<JsonObject> = {
  fits: (value: JsonValue): value is JsonObject => isObject(value) && value.size <= MOST_HEADERS,
  what: `an object with at most ${MOST_HEADERS} members`,
  schema: {},
};

const FIELDS = {
  url: text(),
  query: optional(text()),
  min: optional(bound),
  max: optional(bound),
  headers: optional(headers),
  everySeconds: optional(amount(0.1, 86_400, 3)),
  failures: optional(amount(1, 100)),
};

export function parseCheck(id: string, given: object): CheckTerms {
  checkName(id, 'check id');
  const terms = toPlain(parseFields(FIELDS, fromPlain(given))) as CheckTerms;
  const { query, min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY } = terms;
  const url = webUrl(terms.url);
  if (!url) throw invalidRequest('"url" must be an http:// or https:// URL');
  if (url.username || url.password)
    throw invalidRequest(
      '"url" is shown to admins, so put its password in "headers", as Authorization',
    );
  if (
    query?.trim() === '' ||
    (query ?? '').length > LONGEST_TEXT ||
    terms.url.length > LONGEST_TEXT
  )
    throw invalidRequest(`"url" and "query" have 1 to ${LONGEST_TEXT} characters`);
  if (query === undefined && (terms.min ?? terms.max) !== undefined)
    throw invalidRequest('"min" and "max" bound the samples of a "query", and there is none');
  if (min > max) throw invalidRequest('"min" is above "max", so no sample could pass');
  for (const [name, value] of Object.entries(terms.headers ?? {})) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      throw invalidRequest(`${quote(name)} is not the name of a header`);
    if (typeof value !== 'string' || !/^[\t -~]*$/.test(value) || value.length > LONGEST_TEXT)
      throw invalidRequest(
        `the header ${name} must be one line of ASCII, of up to ${LONGEST_TEXT} characters`,
      );
  }
  return terms;
}

export function unknown(error: string): CheckAnswer {
  return { result: 'unknown', error: shorten(error, LONGEST_ERROR) };
}

/** Judges the body of `/api/v1/query`. Nothing if it is not Prometheus's. */
export function judgeSamples(
  body: string,
  { min, max }: Pick<CheckTerms, 'min' | 'max'>,
): CheckAnswer | undefined {
  const { status, error, data } = Object(parseOrNothing(body));
  if (status === 'error') return unknown(`Prometheus says: ${error}`);
  const { resultType, result } = Object(data);
  if (status !== 'success' || !Array.isArray(result)) return undefined;
  if (resultType !== 'vector' && resultType !== 'scalar')
    return unknown(
      `the query gives a ${resultType === 'matrix' ? 'range of values' : 'text'}, and not one number for each series`,
    );

  const pairs: unknown[] =
    resultType === 'scalar' ? [result] : result.map((sample) => Object(sample).value);
  const samples = pairs.map((pair) => numberIn(Object(pair)[1]));
  const numbers = samples.filter((sample) => !Number.isNaN(sample));
  // How far a sample is outside the bounds or, below 0, inside them.
  const excessOf = (sample: number) =>
    Math.max(
      max === undefined ? -Infinity : sample - max,
      min === undefined ? -Infinity : min - sample,
    );
  const worst = numbers.reduce((a, b) => (excessOf(b) > excessOf(a) ? b : a), numbers[0] as number);
  const shown = Number.isFinite(worst)
    ? { value: worst }
    : { error: `a sample is ${worst > 0 ? '+' : '-'}Inf` };
  if (excessOf(worst) > 0) return { result: 'fail', ...shown };
  if (samples.length === 0) return unknown('the query gives no sample');
  return numbers.length < samples.length
    ? unknown('a sample is NaN')
    : { result: 'pass', ...shown };
}

function numberIn(text: unknown): number {
  if (typeof text !== 'string' || text.trim() === '') return Number.NaN;
  return Number(text.replace(/^([+-]?)Inf$/, '$1Infinity'));
}

function parseOrNothing(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** `fail at 0.2`, `unknown: it gave no sample` */
export function describeAnswer({ result, value, error }: CheckAnswer): string {
  return `${result}${value === undefined ? '' : ` at ${roughly(value)}`}${error ? `: ${error}` : ''}`;
}

/** `from 0 to 0.01`, `at most 0.01`; empty with neither. */
export function describeBounds({ min, max }: Pick<CheckTerms, 'min' | 'max'>): string {
  if (min === undefined) return max === undefined ? '' : `at most ${max}`;
  return max === undefined ? `at least ${min}` : `from ${min} to ${max}`;
}

export function describeCheck(check: CheckListing): string {
  const {
    query,
    everySeconds = DEFAULT_EVERY_SECONDS,
    failures = DEFAULT_FAILURES,
    headerNames = [],
  } = check;
  const test =
    query === undefined
      ? 'it must answer 2xx'
      : `${query} must ${describeBounds(check) ? `be ${describeBounds(check)}` : 'give a sample'}`;
  const sent = headerNames.length > 0 ? `, with ${headerNames.join(', ')}` : '';
  return `${test}; asked every ${everySeconds} s${sent}; ${count(failures, 'failure')} in a row ${failures === 1 ? 'aborts' : 'abort'}`;
}
