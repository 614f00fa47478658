// The tests of a case, as its form holds them.

import { PERCENT, VERSION } from '../../../core/conditions/context.js';
import { NOT, readTests, type Vocabulary } from '../../../core/conditions/tests.js';
import { inside } from '../../../core/model/document.js';
import { Refusal } from '../../../core/refusal.js';
import {
  isArray,
  isObject,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  type Scalar,
  textOf,
} from '../../../json/value.js';
import { capitalize } from '../../../support/text.js';

export interface TestDraft {
  readonly subject: string;
  readonly isNegated: boolean;
  /** A range or a percentage is one text. */
  readonly texts: readonly string[];
}

export function blankTest(subject: string): TestDraft {
  return { subject, isNegated: false, texts: [] };
}

export function isRange(subject: string, { attributes }: Vocabulary): boolean {
  return subject === VERSION || attributes[subject] === 'version';
}

export function draftsOf(tests: JsonObject): TestDraft[] {
  return Array.from(tests, ([subject, value]) => {
    const given = isObject(value) ? value.get(NOT) : value;
    const texts = ((isArray(given) ? given : [given]) as Scalar[]).map(textOf);
    return { subject, isNegated: isObject(value), texts };
  });
}

export function testsOf(drafts: readonly TestDraft[]): JsonObject {
  return new Map(drafts.map((draft) => [draft.subject, writtenTest(draft)]));
}

function writtenTest({ subject, isNegated, texts }: TestDraft): JsonValue {
  const [first = ''] = texts;
  if (subject === PERCENT)
    return /^\d*\.?\d+$/.test(first) ? new JsonNumber(String(Number(first))) : first;
  const given = texts.length > 1 ? texts : first;
  return isNegated ? new Map([[NOT, given]]) : given;
}

/** Why the server would refuse it, if it would. */
export function testProblem(draft: TestDraft, vocabulary: Vocabulary): string | undefined {
  if (draft.texts.length === 0) return `Give a value for ${draft.subject}, or remove this test.`;
  try {
    readTests('', testsOf([draft]), inside(undefined, ''), '', vocabulary);
    return undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return capitalize(String(error.details?.reason));
  }
}
