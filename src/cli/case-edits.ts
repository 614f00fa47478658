// What `set` and `unset` do to a value that has cases, or is to get some.

import type { Api } from '../client/api.js';
import { ApiError, unlessMissing } from '../client/http.js';
import type { Vocabulary } from '../core/conditions/tests.js';
import { describeTests } from '../core/conditions/words.js';
import { casesOf, hasCases, type WrittenCases, writeCases } from '../core/conditions/written.js';
import { EXTENDS } from '../core/model/directives.js';
import { platformOf, splitPlatformInEnv } from '../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../core/model/schemes.js';
import { equal } from '../json/equal.js';
import { formatPointer } from '../json/pointer.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from '../json/value.js';
import { listSome, quote } from '../support/text.js';
import type { Condition } from '../wire/insight.js';
import { CliError, tell } from './terminal.js';
import { areSameTests, parseTests } from './when.js';

/** The case that `--when` names. */
export interface Wanted {
  readonly tests: JsonObject;
  readonly vocabulary: Vocabulary;
}

export async function wantedCase(api: Api, id: string, when: readonly string[]): Promise<Wanted> {
  const { expressions, attributes } = await api.settings();
  if (!expressions)
    throw new CliError(
      'expressions are off, so readers would get "@when" as data; an admin turns them on with "stemma settings put --expressions"',
    );
  const { scheme = DEFAULT_SCHEME } = await api.platform(splitPlatformInEnv(platformOf(id))[0]);
  const vocabulary = { attributes, scheme: schemeNamed(scheme) };
  return { tests: parseTests(when, vocabulary), vocabulary };
}

/**
 * @param own What the document itself has at the place.
 * @param what That place, for a message.
 */
export function withCase(own: Slot, wanted: Wanted, value: JsonValue, what: string): JsonValue {
  const { cases, fallback } = casesOf(own);
  if (isObject(fallback) && fallback.get(EXTENDS) !== undefined)
    throw new CliError(
      `${what} comes by "${EXTENDS}", which cases cannot fall back on in the same document; set them in an overlay or an heir`,
    );
  if (isObject(fallback) || isObject(value))
    throw new CliError(
      `${what} ${isObject(value) ? 'would be' : 'is'} an object, which cannot have cases; give them to the keys inside it`,
    );
  const index = indexOf(cases, wanted);
  const beaten = index < 0 ? cases.filter((each) => !equal(each.value, value)) : [];
  if (beaten.length > 0)
    tell(
      `note: in ${what}, this case goes first, and so wins where readers also pass ${listSome(
        beaten.map(({ tests }) => quote(describeTests(tests))),
        3,
      )}; "stemma edit" reorders them`,
    );
  const changed =
    index < 0
      ? [{ tests: wanted.tests, value }, ...cases]
      : cases.map((each, at) => (at === index ? { ...each, value } : each));
  return writeCases({ cases: changed, fallback }) as JsonValue;
}

/** Nothing if the document is then to say nothing of the place. */
export function withoutCase(own: Slot, wanted: Wanted, what: string): Slot {
  const found = requireCases(own, what);
  const index = indexOf(found.cases, wanted);
  if (index >= 0) return writeCases({ ...found, cases: found.cases.toSpliced(index, 1) });
  const known = found.cases.map(({ tests }) => quote(describeTests(tests)));
  throw new CliError(
    `${what} has no case for ${quote(describeTests(wanted.tests))}, only for ${listSome(known)}`,
  );
}

export function withFallback(own: Slot, fallback: JsonValue, what: string): Slot {
  return writeCases({ ...requireCases(own, what), fallback });
}

function requireCases(own: Slot, what: string): WrittenCases {
  const found = hasCases(own) && casesOf(own);
  if (found) return found;
  throw new CliError(
    `${what} has no cases of its own; "stemma explain" shows who wrote any others, and where to change them`,
  );
}

function indexOf(cases: WrittenCases['cases'], { tests, vocabulary }: Wanted): number {
  return cases.findIndex((each) => areSameTests(each.tests, tests, vocabulary));
}

/** A new value that has cases itself is meant to replace them. */
export async function refuseDropping(
  api: Api,
  own: Slot,
  value: JsonValue,
  what: string,
): Promise<void> {
  const kept = placesWithCases(value);
  const [lost] = placesWithCases(own).filter((place) => !kept.includes(place));
  if (lost === undefined || !(await unlessMissing(api.settings()))?.expressions) return;
  throw new CliError(
    lost === ''
      ? `${what} has cases, which this would drop; add --when to set one, --else to set what other readers get, or --drop-cases`
      : `${what} has cases at ${quote(lost)}, which this would drop; set its keys one by one, or add --drop-cases`,
  );
}

function placesWithCases(value: Slot, pointer = ''): string[] {
  if (hasCases(value)) return [pointer];
  if (!isObject(value)) return [];
  return [...value].flatMap(([key, member]) =>
    placesWithCases(member, pointer + formatPointer([key])),
  );
}

/**
 * A plain value also hides the cases that are inherited there, such as a parent's kill switch.
 *
 * @param pointers The places that are given a value for every reader.
 */
export async function warnOfHiding(
  api: Api,
  id: string,
  pointers: readonly string[],
): Promise<void> {
  for (const { path, cases } of pointers.length > 0 ? await conditionsOf(api, id) : []) {
    const writers = cases.map(({ source }) => source ?? '(hidden)').filter((each) => each !== id);
    if (writers.length > 0 && pointers.includes(path))
      tell(
        `warning: this hides the cases that ${quote(path)} has from ${listSome([...new Set(writers)])}`,
      );
  }
}

/** For an overlay, the latest version stands for all. There may be none yet. */
async function conditionsOf(api: Api, id: string): Promise<readonly Condition[]> {
  try {
    const read = await api.output(id);
    return (read.hasCases && (await api.annotated(read.id, [])).conditions) || [];
  } catch (error) {
    if (error instanceof ApiError) return [];
    throw error;
  }
}
