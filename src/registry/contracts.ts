import { createContext, Script } from 'node:vm';
import { Ajv, type ErrorObject, MissingRefError, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { StemmaError } from '../core/errors.js';
import { formatId, platformOf, versionOf } from '../core/model/names.js';
import type { Rule } from '../core/model/rules.js';
import { type Entry, entryOf, findPlatform } from '../core/model/snapshot.js';
import type { Plan } from '../core/planning/plan.js';
import { Refusal } from '../core/refusal.js';
import { toPlain } from '../json/plain.js';
import { formatPointer } from '../json/pointer.js';
import type { JsonObject } from '../json/value.js';
import type { Task } from '../support/task.js';
import { messageOf, quote } from '../support/text.js';
import { compareAsData } from './schema-equality.js';

const DRAFT_07 = /^https?:\/\/json-schema\.org\/draft-07\/schema#?$/;
const DRAFT_2020 = /^https?:\/\/json-schema\.org\/draft\/2020-12\/schema#?$/;

const COMPILE_TIME_MS = 5000;
const CHECK_TIME_MS = 500;
const BYTES_PER_EXTRA_MS = 16_000;

const validators = new WeakMap<JsonObject, ValidateFunction>();

/** Refuses a plan that leaves any output it affects in breach of a contract. */
export function* enforceContracts({ after, writes, changed }: Plan): Task<void> {
  const ids = new Set(changed);
  for (const { kind, key } of writes) {
    if (kind === 'version') ids.add(key);
    const contract = kind === 'contract' ? after.rules.contract.get(key) : undefined;
    if (!contract) continue;
    validatorOf(contract);
    const { platform } = contract.terms;
    for (const version of findPlatform(after, platform)?.published ?? []) {
      ids.add(formatId(platform, version));
    }
  }

  for (const id of ids) {
    const platform = findPlatform(after, platformOf(id));
    if (!platform?.contracts.length || !after.entries.get(id)?.document.published) continue;
    const version = platform.scheme.parseVersion(versionOf(id));
    for (const contract of platform.contracts.filter(({ covers }) => covers(version))) {
      check(contract, entryOf(after, id));
      yield;
    }
  }
}

function check(contract: Rule<'contract'>, { id, output, bound }: Entry): void {
  const validate = validatorOf(contract);
  const data = toPlain(output);
  const breach = { code: 'contract_violation', id, contract: contract.id } as const;
  try {
    if (withinTime(CHECK_TIME_MS + bound.bytes / BYTES_PER_EXTRA_MS, () => validate(data))) return;
  } catch (error) {
    const reason = `cannot be checked: ${messageOf(error)}`;
    throw new Refusal({ ...breach, path: '', rule: '#', reason });
  }
  // Under anyOf and its like, the branches' complaints come first and the verdict last.
  throw new Refusal({ ...breach, ...describe(validate.errors?.at(-1) as ErrorObject) });
}

function describe({ instancePath, schemaPath, params, message }: ErrorObject) {
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  return extra === undefined
    ? { path: instancePath, rule: schemaPath, reason: String(message) }
    : { path: instancePath + formatPointer([extra]), rule: schemaPath, reason: 'is not allowed' };
}

function validatorOf({ id, terms: { schema } }: Rule<'contract'>): ValidateFunction {
  try {
    const validate = validators.get(schema) ?? withinTime(COMPILE_TIME_MS, () => compile(schema));
    validators.set(schema, validate);
    return validate;
  } catch (error) {
    const reason =
      error instanceof MissingRefError
        ? `${quote(error.missingRef)} is not in the schema, and a $ref is never fetched`
        : messageOf(error);
    throw new StemmaError('invalid_schema', `contract ${id}: ${reason}`);
  }
}

function compile(exact: JsonObject): ValidateFunction {
  const { $schema, ...schema } = toPlain(exact) as Record<string, unknown>;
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
    ownProperties: true,
    // In binary, 19.99 is no exact multiple of 0.01.
    multipleOfPrecision: 7,
    ignoreKeywordsWithRef: isDraft07,
  });
  formats.default(ajv);
  compareAsData(ajv);
  return ajv.compile(schema);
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
