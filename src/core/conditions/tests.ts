// What the `if` of a case asks of a reader. docs/concepts/conditions.md gives the same rules.

import {
  isListOfText,
  isObject,
  JsonNumber,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { nearestWords } from '../../support/nearest.js';
import { listSome, listWith, quote } from '../../support/text.js';
import { BUCKETS } from '../../wire/names.js';
import { StemmaError, unlessRefused } from '../errors.js';
import { inside, pointerTo, type Site } from '../model/document.js';
import { DEFAULT_SCHEME, type PlatformScheme, schemeNamed } from '../model/schemes.js';
import type { AttributeType, Settings } from '../model/settings.js';
import { Refusal } from '../refusal.js';
import { LONGEST_ATTRIBUTE, PERCENT, READER, VERSION } from './context.js';

export const NOT = 'not';

/** What reading a document's conditions takes, beside the document. */
export interface Vocabulary {
  readonly attributes: Settings['attributes'];
  /** Of the platform that has the document. */
  readonly scheme: PlatformScheme;
}

/** A test of one thing that a read gives. It fails where the read does not. */
export interface Test {
  /** `version`, `reader` or an attribute. */
  readonly subject: string;
  /** The same for tests that the same readers pass. */
  readonly key: string;
  /** Unless it is a range, the texts that it names, as `spellingOf` gives them. All others fare alike. */
  readonly names?: ReadonlySet<string>;
  passes(text: string): boolean;
  /** Texts that show all that it can do. Those of several tests show all that they can do together. */
  samples(): readonly string[];
}

/** All the tests of one case. */
export interface Tests {
  readonly written: JsonObject;
  readonly key: string;
  readonly all: readonly Test[];
  /** A reader passes if its bucket for this seed is below `buckets`. */
  readonly percent?: { readonly seed: string; readonly buckets: number };
}

/** Only a reader's name keeps its letter case. */
export function spellingOf(subject: string, text: string): string {
  return subject === READER ? text : text.toLowerCase();
}

export function invalidCondition(
  id: string,
  site: Site | undefined,
  reason: string,
  nearest: readonly string[] = [],
): Refusal {
  const path = pointerTo(site);
  const quoted = nearest.map((word) => quote(word));
  return new Refusal({
    code: 'invalid_condition',
    id,
    path,
    reason: nearest.length > 0 ? `${reason}; did you mean ${listWith('or', quoted)}?` : reason,
    details: nearest.length > 0 ? { nearest } : undefined,
    written: { id, path },
  });
}

type Refuse = (reason: string, nearest?: readonly string[]) => Refusal;

/** @param seed The JSON Pointer of the value that has the case. */
export function readTests(
  id: string,
  written: JsonValue,
  site: Site,
  seed: string,
  { attributes, scheme }: Vocabulary,
): Tests {
  if (!isObject(written) || written.size === 0)
    throw invalidCondition(
      id,
      site,
      '"if" takes one or more tests, such as {"version": ">=4.3.0"}; for all other readers, write "@else"',
    );
  const all: Test[] = [];
  let percent: Tests['percent'];
  for (const [subject, value] of written) {
    const refuse: Refuse = (...fault) => invalidCondition(id, inside(site, subject), ...fault);
    const type = Object.hasOwn(attributes, subject) ? attributes[subject] : undefined;
    if (subject === PERCENT) percent = { seed, buckets: readBuckets(value, refuse) };
    else if (subject === VERSION) all.push(rangeTest(subject, value, scheme, refuse));
    else if (subject === READER) all.push(nameTest(subject, value, 'text', refuse));
    // The version of a system has nothing to do with how the platform numbers its own.
    else if (type === 'version')
      all.push(rangeTest(subject, value, schemeNamed(DEFAULT_SCHEME), refuse));
    else if (type) all.push(nameTest(subject, value, type, refuse));
    else throw unknownSubject(subject, attributes, refuse);
  }
  const key = JSON.stringify([all.map((test) => test.key).sort(), percent]);
  return { written, key, all, percent };
}

function unknownSubject(name: string, declared: Vocabulary['attributes'], refuse: Refuse): Refusal {
  const known = [VERSION, READER, PERCENT, ...Object.keys(declared)];
  const nearest = nearestWords(name, known);
  const advice = `; there are ${listSome(known)}, and an admin declares more in the store's settings`;
  return refuse(
    `${quote(name)} is no test or declared attribute${nearest.length > 0 ? '' : advice}`,
    nearest,
  );
}

function readBuckets(value: JsonValue, refuse: Refuse): number {
  const percent = value instanceof JsonNumber ? Number(value.text) : Number.NaN;
  const buckets = Math.round((percent * BUCKETS) / 100);
  if (!(percent >= 0 && percent <= 100)) throw refuse(`"${PERCENT}" takes a number from 0 to 100`);
  if (percent > 0 && buckets === 0) throw refuse(`the least "${PERCENT}" above 0 is 0.01`);
  return buckets;
}

function rangeTest(subject: string, text: JsonValue, scheme: PlatformScheme, refuse: Refuse): Test {
  if (typeof text !== 'string')
    throw refuse(`${quote(subject)} takes one range in quotes, such as ">=4.3.0"`, [
      ...(isListOfText(text) && text.length > 0 ? [text.join(' || ')] : []),
      ...(text instanceof JsonNumber ? [text.text] : []),
    ]);
  if (text.trim() === '')
    throw refuse('a range cannot be blank; in YAML, one that starts with ">" needs quotes');
  try {
    const range = scheme.parseRuleRange(text);
    if (range.isEmpty()) throw refuse(`no version is in ${quote(text)}`);
    return {
      subject,
      key: `${subject} ${scheme.name} ${range}`,
      passes(given) {
        const version = scheme.findAppVersion(given);
        return version !== undefined && range.contains(version);
      },
      samples: () => scheme.samplesAround(range),
    };
  } catch (error) {
    if (error instanceof Refusal || !(error instanceof StemmaError)) throw error;
    throw refuse(error.message, respelled(text, scheme));
  }
}

/** The range that was probably meant, after the slips that people make most. */
function respelled(text: string, scheme: PlatformScheme): string[] {
  const mended = text
    .replaceAll('=>', '>=')
    .replaceAll('=<', '<=')
    .replace(/\s+or\s+|\s*(?<!\|)\|(?!\|)\s*/gi, ' || ')
    .replace(/\s*(?:&&?|\band\b)\s*/gi, scheme.name === DEFAULT_SCHEME ? ' ' : ', ');
  const guesses = [
    mended,
    mended.replace(/\s*,\s*/g, /[<>]/.test(mended) ? ' ' : ' || '),
    mended.replace(/^([\d.]+)\s*\+$/, '>=$1'),
  ];
  const guess = guesses.find((each) => unlessRefused(() => !scheme.parseRuleRange(each).isEmpty()));
  return guess === undefined ? [] : [guess];
}

function nameTest(
  subject: string,
  value: JsonValue,
  type: Exclude<AttributeType, 'version'>,
  refuse: Refuse,
): Test {
  const negated = isObject(value) && value.size === 1 ? value.get(NOT) : undefined;
  const given = negated ?? value;
  const texts = typeof given === 'string' ? [given] : given;
  if (!isListOfText(texts) || texts.length === 0)
    throw refuse(
      `${quote(subject)} takes a text in quotes, a list of texts, or either of them in {"${NOT}": …}`,
    );
  if (texts.some((text) => text === '' || text.length > LONGEST_ATTRIBUTE))
    throw refuse(
      `no reader can give a text that is empty, or over ${LONGEST_ATTRIBUTE} characters`,
    );
  const spelled = (text: string) => spellingOf(subject, text);
  const named = new Set(texts.map(spelled));
  if (type === 'text') return testOfNames(subject, named, texts, negated !== undefined);

  const declared = new Set(type.map(spelled));
  const stray = texts.find((text) => !declared.has(spelled(text)));
  if (stray !== undefined)
    throw refuse(
      `${quote(stray)} is not among the values of ${quote(subject)}, which are ${listSome(type)}`,
      nearestWords(stray, type),
    );
  // A value that is not declared must fail, so "not" stands for the other declared ones.
  const passing = type.filter((text) => named.has(spelled(text)) === (negated === undefined));
  return testOfNames(subject, new Set(passing.map(spelled)), passing, false);
}

function testOfNames(
  subject: string,
  names: ReadonlySet<string>,
  texts: readonly string[],
  isNegated: boolean,
): Test {
  return {
    subject,
    key: `${subject} ${isNegated} ${JSON.stringify([...names].sort())}`,
    names,
    passes: (text) => names.has(spellingOf(subject, text)) !== isNegated,
    samples: () => texts,
  };
}
