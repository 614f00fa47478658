import { fromPlain, toPlain } from '../../json/plain.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { sortBy } from '../../support/collections.js';
import { done } from '../../support/task.js';
import { checkName } from '../model/names.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { asWarning, type Mistake } from '../warnings/mistakes.js';
import { type Fields, parseFields, type RecordOf } from './fields.js';
import type { AdminKind, AdminTerms, RecordKind } from './kind.js';

interface RecordDefinition<Terms>
  extends Pick<RecordKind, 'format' | 'isBookkeeping' | 'isLogOnly' | 'leavesMemory'> {
  readonly name: string;
  /** By default, as `JSON.parse` would. */
  read?(value: JsonObject): Terms;
  /** Throws to refuse terms whose fields are each well formed. */
  validate?(terms: Terms): void;
  /** What is probably a mistake in terms that are about to be saved. */
  mistakesIn?(terms: Terms, snapshot: Snapshot): Mistake[];
}

/** A kind of record that no output depends on. Its terms stay one object for as long as it does not change. */
export interface SimpleKind<Terms> extends Omit<AdminKind<Terms>, 'admin'> {
  find(snapshot: Pick<Snapshot, 'records'>, id: string): Terms | undefined;
  termsOf(value: JsonObject): Terms;
  /** By id. */
  list(snapshot: Pick<Snapshot, 'records'>): ReadonlyMap<string, Terms>;
  /** The write that saves these terms or, with none, deletes the record. */
  write(id: string, terms: object | undefined): Write;
}

const NONE: ReadonlyMap<string, never> = new Map<string, never>();

/** Declares a record that admins save by id. Listed in `index.ts`, it has routes, library methods and a client. */
export function defineRecord<Declared extends Fields>(
  fields: Declared,
  { admin, ...definition }: RecordDefinition<RecordOf<Declared>> & { readonly admin: AdminTerms },
): SimpleKind<RecordOf<Declared>> & AdminKind<RecordOf<Declared>> {
  return { ...defineInternalRecord(fields, definition), admin };
}

/** Declares a record that only Stemma itself writes. */
export function defineInternalRecord<Terms extends object>(
  fields: Fields,
  definition: RecordDefinition<Terms>,
): SimpleKind<Terms> {
  const { name, read = (value) => toPlain(value) as Terms, validate, mistakesIn } = definition;
  const known = new WeakMap<object, Terms>();
  const lists = new WeakMap<object, ReadonlyMap<string, Terms>>();

  function termsOf(value: JsonObject): Terms {
    const terms = known.get(value) ?? read(value);
    known.set(value, terms);
    return terms;
  }

  function parse(id: string, given: JsonValue): JsonObject {
    checkName(id, `${name} id`);
    const value = parseFields(fields, given);
    validate?.(termsOf(value));
    return value;
  }

  return {
    name,
    fields,
    format: definition.format,
    isSimple: true,
    isBookkeeping: definition.isBookkeeping,
    isLogOnly: definition.isLogOnly,
    leavesMemory: definition.leavesMemory,
    termsOf,
    parse,
    checkNew: (snapshot, id, value) =>
      done(
        (mistakesIn?.(termsOf(value as JsonObject), snapshot) ?? []).map((mistake) =>
          asWarning(id, mistake, `${name} ${id}`),
        ),
      ),
    platformOf: () => undefined,
    valueIn: ({ records }, id) => records.get(name)?.get(id),
    find({ records }, id) {
      const value = records.get(name)?.get(id);
      return value && termsOf(value);
    },
    list({ records }) {
      const all = records.get(name);
      if (!all) return NONE;
      const list =
        lists.get(all) ??
        new Map(sortBy(all, ([id]) => id).map(([id, value]) => [id, termsOf(value)]));
      lists.set(all, list);
      return list;
    },
    listing(snapshot) {
      return Array.from(this.list(snapshot), ([id, terms]) => structuredClone({ id, ...terms }));
    },
    write: (id, terms) => ({
      kind: name,
      key: id,
      value: terms && parse(id, terms instanceof Map ? terms : fromPlain(terms)),
    }),
  };
}
