import { StemmaError } from '../../core/errors.js';
import { type Contract, contract as contracts } from '../../core/kinds/contract.js';
import type { Rule } from '../../core/model/rules.js';
import type { Entry } from '../../core/output/entry.js';
import type { Plan } from '../../core/planning/plan.js';
import { Refusal } from '../../core/refusal.js';
import type { Delta } from '../../json/delta.js';
import { valueAt } from '../../json/pointer.js';
import { printJsonTask } from '../../json/print.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { isPauseDue, runInSlices, type Task } from '../../support/task.js';
import { Thread } from '../../support/thread.js';
import { type ChangedPath, changedPathsOf, WHOLE } from './changed-paths.js';
import type { Complaint } from './complaints.js';
import { contractChecksOf } from './contract-checks.js';
import type { Question, Validator } from './validator.js';

const CHARACTERS_PER_BATCH = 2 ** 20;

const validator = new Thread<Validator>('registry/contracts/validator.js');
const texts = new WeakMap<JsonObject, string>();

/** One value of an output that must meet one part of a contract. */
interface Check {
  readonly id: string;
  readonly entry: Entry;
  readonly contract: Rule<Contract>;
  readonly schema: string;
  readonly pointer: string;
  readonly value: JsonValue;
}

/** What one commit has asked of one schema so far. Heirs share deltas and values, and so answers. */
interface Asked {
  readonly changedPaths: Map<Delta, readonly ChangedPath[]>;
  readonly values: Map<string, Set<JsonValue>>;
}

/** Refuses a plan that leaves any output it affects in breach of a contract. */
export async function enforceContracts(planned: Plan): Promise<void> {
  if (!planned.after.rules.get(contracts.name)?.size) return;
  const fresh = planned.writes.flatMap(({ kind, key }) =>
    kind === contracts.name ? (contracts.find(planned.after, key) ?? []) : [],
  );
  for (const { id, terms } of fresh) {
    const fault = await validator.call('compile', await runInSlices(textOf(terms.schema)));
    if (fault) throw new StemmaError('invalid_schema', `contract ${id}: ${fault}`);
  }

  const checks = await runInSlices(checksFor(planned, fresh));
  for (let start = 0; start < checks.length; ) {
    const { count, breach } = await ask(checks, start);
    start += count;
    if (!breach) continue;
    // The whole output decides, and words the refusal.
    const suspect = checks[start - 1] as Check;
    const whole = { ...suspect, pointer: '', value: await runInSlices(suspect.entry.build()) };
    const complaint = suspect.pointer === '' ? breach : (await ask([whole], 0)).breach;
    if (!complaint) continue;
    const { path, rule, field, reason } = complaint;
    const id = suspect.id;
    const contract = suspect.contract.id;
    throw new Refusal({ code: 'contract_violation', id, contract, path, rule, field, reason });
  }
}

function* checksFor(planned: Plan, fresh: readonly Rule<Contract>[]): Task<Check[]> {
  const checks: Check[] = [];
  const askedOf = new Map<string, Asked>();
  for (const check of contractChecksOf(planned, fresh)) {
    if (isPauseDue()) yield;
    if (!check) continue;
    const { id, entry, delta, contract, isNew } = check;
    const schema = texts.get(contract.terms.schema) ?? (yield* textOf(contract.terms.schema));
    const asked: Asked = askedOf.get(schema) ?? { changedPaths: new Map(), values: new Map() };
    askedOf.set(schema, asked);
    let changedPaths = isNew ? WHOLE : delta && asked.changedPaths.get(delta);
    if (!changedPaths && delta) {
      changedPaths = changedPathsOf(contract.terms.schema, schema, delta);
      asked.changedPaths.set(delta, changedPaths);
    }
    for (const changedPath of changedPaths ?? []) {
      const found =
        changedPath.value === undefined
          ? valueAt(yield* entry.buildOnce(), changedPath.path)
          : changedPath.value;
      const isLacking = changedPath.isRequired && found === undefined;
      const [pointer, value] = isLacking
        ? ['', yield* entry.build()]
        : [changedPath.pointer, found];
      if (pointer === undefined || value === undefined) continue;
      const values = asked.values.get(pointer) ?? new Set();
      if (values.has(value)) continue;
      asked.values.set(pointer, values.add(value));
      checks.push({ id, entry, contract, schema, pointer, value });
    }
  }
  return checks;
}

/** Makes some of the checks, in order. `count` says how many; only the last can be the breach. */
async function ask(
  checks: readonly Check[],
  start: number,
): Promise<{ count: number; breach?: Complaint }> {
  const schemas = new Map<string, number>();
  const questions: Question[] = [];
  function* fill(): Task<void> {
    let size = 0;
    for (let index = start; index < checks.length && size < CHARACTERS_PER_BATCH; index++) {
      const { schema, pointer, value } = checks[index] as Check;
      if (!schemas.has(schema)) size += schema.length;
      schemas.set(schema, schemas.get(schema) ?? schemas.size);
      const text = yield* printJsonTask(value);
      questions.push([schemas.get(schema) as number, pointer, text]);
      size += text.length + pointer.length;
      if (isPauseDue()) yield;
    }
  }
  await runInSlices(fill());
  const breach = await validator.call('findBreach', [...schemas.keys()], questions);
  return { count: breach ? breach.index + 1 : questions.length, breach };
}

function* textOf(schema: JsonObject): Task<string> {
  const text = texts.get(schema) ?? (yield* printJsonTask(schema));
  texts.set(schema, text);
  return text;
}
