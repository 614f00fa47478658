import { choose } from '../../core/conditions/choose.js';
import { isOpen } from '../../core/conditions/conditional.js';
import { StemmaError } from '../../core/errors.js';
import { type Contract, contract as contracts } from '../../core/kinds/contract.js';
import type { Rule } from '../../core/model/rules.js';
import type { PlatformScheme } from '../../core/model/schemes.js';
import type { Entry } from '../../core/output/entry.js';
import { spotsIn } from '../../core/placeholders/spots.js';
import type { Plan } from '../../core/planning/plan.js';
import { requirePlatform } from '../../core/read.js';
import { Refusal } from '../../core/refusal.js';
import type { Delta } from '../../json/delta.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import { printJsonTask } from '../../json/print.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { isPauseDue, runInSlices, type Task } from '../../support/task.js';
import { Thread } from '../../support/thread.js';
import { type ChangedPath, changedPathsOf, WHOLE } from './changed-paths.js';
import type { Sample } from './combinations.js';
import type { Complaint } from './complaints.js';
import { contractChecksOf } from './contract-checks.js';
import { type Group, judgedTogether } from './judged-together.js';
import {
  contextOf,
  named,
  saidBy,
  type Trial,
  trialsOf,
  trialsOfReaders,
} from './readers-to-try.js';
import type { Question, Validator } from './validator.js';

const CHARACTERS_PER_BATCH = 2 ** 20;

const validator = new Thread<Validator>('registry/contracts/validator.js');
const texts = new WeakMap<JsonObject, string>();

/** One value of an output that must meet one part of a contract. */
interface Check {
  readonly id: string;
  readonly entry: Entry;
  readonly scheme: PlatformScheme;
  readonly contract: Rule<Contract>;
  readonly schema: string;
  readonly pointer: string;
  readonly value: JsonValue;
  /** Present if the value has cases. */
  readonly trial?: Trial;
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

  await enforce(await runInSlices(checksFor(planned, fresh)));
}

async function enforce(checks: readonly Check[]): Promise<void> {
  /** The trials of one value share their list. */
  const triedAlone = new Set<readonly Group[]>();
  for (let start = 0; start < checks.length; ) {
    const { count, breach } = await ask(checks, start);
    start += count;
    if (!breach) continue;
    const suspect = checks[start - 1] as Check;
    const { trial } = suspect;
    if (!trial || 'sample' in trial) {
      await refuseIfBroken(
        suspect,
        breach,
        trial && (await runInSlices(named(suspect.entry, trial))),
      );
    } else if (!triedAlone.has(trial.alone)) {
      triedAlone.add(trial.alone);
      const trials = await runInSlices(trialsOfReaders(suspect, trial.alone));
      await enforce(trials.map((each) => ({ ...suspect, trial: each })));
    }
  }
}

/** The whole output decides, and words the refusal. */
async function refuseIfBroken(suspect: Check, breach: Complaint, sample?: Sample): Promise<void> {
  const { id, entry, contract } = suspect;
  const shown = sample ? entry.for(contextOf(entry, sample)) : entry;
  const whole = {
    ...suspect,
    pointer: '',
    value: await runInSlices(shown.build()),
    trial: undefined,
  };
  const complaint = suspect.pointer === '' && !sample ? breach : (await ask([whole], 0)).breach;
  if (!complaint) return;
  const { path, rule, field, reason } = complaint;
  const context = sample && saidBy(sample);
  throw new Refusal({
    code: 'contract_violation',
    id,
    contract: contract.id,
    path,
    rule,
    field,
    reason,
    context,
  });
}

function* checksFor(planned: Plan, fresh: readonly Rule<Contract>[]): Task<Check[]> {
  const checks: Check[] = [];
  const askedOf = new Map<string, Asked>();
  for (const check of contractChecksOf(planned, fresh)) {
    if (!check || isPauseDue()) yield;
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
          ? valueAt(yield* entry.withCasesOnce(), changedPath.path)
          : changedPath.value;
      const isLacking = changedPath.isRequired && (found === undefined || isOpen(found));
      const [pointer, value] = isLacking
        ? ['', yield* entry.withCases()]
        : [changedPath.pointer, found];
      if (pointer === undefined || value === undefined) continue;
      const { scheme } = requirePlatform(planned.after, contract.terms.platform);
      // Which cases readers can meet depends on the versions that they can have.
      const question = entry.hasCases ? `${scheme.name} ${pointer}` : pointer;
      const values = asked.values.get(question) ?? new Set();
      if (values.has(value)) continue;
      asked.values.set(question, values.add(value));
      const check = { id, entry, scheme, contract, schema, pointer, value };
      if (!entry.hasCases || !(yield* spotsIn(value))) {
        checks.push(check);
        continue;
      }
      const root = contract.terms.schema;
      const rules = valueAt(root, parsePointer(pointer) as string[]);
      const groups = yield* judgedTogether(root, schema, rules, value);
      for (const trial of yield* trialsOf(check, groups)) checks.push({ ...check, trial });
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
      const { schema, pointer, value, trial } = checks[index] as Check;
      const chosen = trial ? yield* choose(value, trial.winnerOf) : value;
      if (!schemas.has(schema)) size += schema.length;
      schemas.set(schema, schemas.get(schema) ?? schemas.size);
      const text = chosen === undefined ? '' : yield* printJsonTask(chosen);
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
