// Runs in a thread of its own: Ajv cannot pause, and a pattern can backtrack for years.

import { createContext, Script } from 'node:vm';
import { Ajv, type ErrorObject, MissingRefError, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { LRUCache } from 'lru-cache';
import { messageOf, quote } from '../../support/text.js';
import { answerCalls } from '../../support/thread.js';
import { type Complaint, complaintOf } from './complaints.js';
import { compareAsData } from './schema-equality.js';

const DRAFT_07 = /^https?:\/\/json-schema\.org\/draft-07\/schema#?$/;
const DRAFT_2020 = /^https?:\/\/json-schema\.org\/draft\/2020-12\/schema#?$/;

const COMPILE_TIME_MS = 5000;
const CHECK_TIME_MS = 500;
const CHARACTERS_PER_EXTRA_MS = 16_000;
/** Setting a time limit costs more than most checks, so one serves all that start within this. */
const SHARED_LIMIT_MS = 20;
const ROOT = 'stemma:contract';

/** An index into a list of schemas, a JSON Pointer into that schema, and a value as JSON: empty where a reader has none. */
export type Question = readonly [schema: number, pointer: string, value: string];

export type Validator = typeof validator;

const validator = {
  /** Gives what is wrong with a schema, if anything. */
  compile(schema: string): string | undefined {
    try {
      validatorOf(schema, '');
      return undefined;
    } catch (error) {
      if (!(error instanceof MissingRefError)) return messageOf(error);
      return `${quote(error.missingRef)} is not in the schema, and a $ref is never fetched`;
    }
  },

  findBreach(
    schemas: readonly string[],
    questions: readonly Question[],
  ): (Complaint & { index: number }) | undefined {
    const longest = questions.reduce((most, [, , value]) => Math.max(most, value.length), 0);
    const limit = CHECK_TIME_MS + SHARED_LIMIT_MS + longest / CHARACTERS_PER_EXTRA_MS;
    const ready: ValidateFunction[] = [];
    let uncompiled: unknown;
    let index = 0;

    /** Stops at a breach, at the end, or when it needs a new time limit. */
    function checkSome(): ErrorObject | undefined {
      for (const end = performance.now() + SHARED_LIMIT_MS; performance.now() < end; index++) {
        const validate = ready[index];
        if (!validate) break;
        const text = questions[index]?.[2] as string;
        // Under anyOf and its like, the branches' complaints come first and the verdict last.
        if (text !== '' && !validate(JSON.parse(text))) return validate.errors?.at(-1);
      }
      return undefined;
    }

    try {
      for (const [schema, pointer] of questions)
        ready.push(validatorOf(schemas[schema] as string, pointer));
    } catch (error) {
      uncompiled = error;
    }
    try {
      while (index < ready.length) {
        const complaint = withinTime(limit, checkSome);
        if (complaint) return { index, ...complaintOf(complaint) };
      }
      if (uncompiled) throw uncompiled;
      return undefined;
    } catch (error) {
      return { index, path: '', rule: '#', reason: `cannot be checked: ${messageOf(error)}` };
    }
  },
};

interface Compiled {
  readonly ajv: Pick<Ajv, 'getSchema'>;
  readonly byPointer: Map<string, ValidateFunction>;
}

/** By text, so that the many contracts that have one schema compile it once. */
const compiled = new LRUCache<string, Compiled>({
  maxSize: 64 * 2 ** 20,
  sizeCalculation: (_, text) => text.length + 4096,
});

function validatorOf(schema: string, pointer: string): ValidateFunction {
  let known = compiled.get(schema);
  if (!known) {
    known = withinTime(COMPILE_TIME_MS, () => compile(schema));
    compiled.set(schema, known);
  }
  const { ajv, byPointer } = known;
  const validate =
    byPointer.get(pointer) ??
    withinTime(COMPILE_TIME_MS, () =>
      ajv.getSchema(`${ROOT}#${pointer.split('/').map(encodeURIComponent).join('/')}`),
    );
  if (!validate) throw new Error(`the schema has no ${pointer}`);
  byPointer.set(pointer, validate);
  return validate;
}

function compile(text: string): Compiled {
  const { $schema, ...schema } = JSON.parse(text);
  const isDraft07 = DRAFT_07.test(String($schema));
  if ($schema !== undefined && !isDraft07 && !DRAFT_2020.test(String($schema))) {
    throw new Error(`$schema is ${quote(String($schema))}; use draft-07 or 2020-12`);
  }
  // Ajv would answer with a promise, and every output would seem to pass.
  if (schema.$async) throw new Error('$async is not supported');
  // An instance each, so that one contract can neither see nor clash with another's $id.
  const ajv = new (isDraft07 ? Ajv : Ajv2020)({
    strict: false,
    logger: false,
    verbose: true,
    ownProperties: true,
    // In binary, 19.99 is no exact multiple of 0.01.
    multipleOfPrecision: 7,
    ignoreKeywordsWithRef: isDraft07,
  });
  formats.default(ajv);
  compareAsData(ajv);
  const whole = ajv.compile(schema);
  ajv.addSchema(schema, ROOT);
  return { ajv, byPointer: new Map([['', whole]]) };
}

const timer = { script: new Script('work()'), context: createContext({}) };

/**
 * A pattern can backtrack for years, and so can a nest of $refs. A script's time limit is the one
 * thing that interrupts both; it is used for that alone, not as a sandbox.
 */
function withinTime<Result>(milliseconds: number, work: () => Result): Result {
  const timeout = Math.ceil(milliseconds);
  timer.context.work = work;
  try {
    return timer.script.runInContext(timer.context, { timeout });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new Error(`it took over ${timeout} ms; does a pattern in the schema backtrack?`);
  } finally {
    timer.context.work = undefined;
  }
}

answerCalls(validator);
