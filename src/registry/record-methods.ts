import { stuckAfter } from '../core/insight/impact.js';
import { ADMIN_KINDS, type AdminName, type Terms } from '../core/kinds/index.js';
import type { Plan } from '../core/planning/plan.js';
import type { JsonObject } from '../json/value.js';
import { capitalize } from '../support/text.js';
import type { CommitResult, RecallResult } from '../wire/commits.js';
import { type Plural, pluralOf } from '../wire/names.js';
import type { Engine } from './commits/engine.js';
import type { CommitOptions } from './commits/hooks.js';
import { type Intent, savingRecord } from './commits/intents.js';

/** Exact JSON, such as a contract's schema, may also be given as a plain object. */
type Given<Fields> = {
  [Name in keyof Fields]: Fields[Name] extends JsonObject ? object : Fields[Name];
};
type Result<Name> = Promise<Name extends 'recall' ? RecallResult : CommitResult>;

/** Three for each kind of admin record, such as `contracts`, `putContract` and `deleteContract`. */
export type RecordMethods = {
  [Name in AdminName as Plural<Name>]: () => (Terms[Name] & { id: string })[];
} & {
  [Name in AdminName as `put${Capitalize<Name>}`]: (
    id: string,
    terms: Given<Terms[Name]>,
    options?: CommitOptions,
  ) => Result<Name>;
} & {
  [Name in AdminName as `delete${Capitalize<Name>}`]: (
    id: string,
    options?: CommitOptions,
  ) => Result<Name>;
};

type Commit = (
  intent: Intent,
  options?: CommitOptions,
) => Promise<{ planned: Plan; result: CommitResult }>;

export function recordMethods(engine: Engine, commit: Commit): RecordMethods {
  const methods = ADMIN_KINDS.flatMap((kind) => {
    async function save(id: string, terms: object | undefined, options?: CommitOptions) {
      const { planned, result } = await commit(savingRecord(kind, id, terms), options);
      return kind.movesRanges ? { ...result, stuck: stuckAfter(planned, id) } : result;
    }
    const name = capitalize(kind.name);
    return [
      [pluralOf(kind.name), () => kind.listing(engine.snapshot)],
      [
        `put${name}`,
        (id: string, terms: object, options?: CommitOptions) => save(id, { ...terms }, options),
      ],
      [`delete${name}`, (id: string, options?: CommitOptions) => save(id, undefined, options)],
    ];
  });
  return Object.fromEntries(methods);
}
