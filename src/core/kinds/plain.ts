import { fromPlain, toPlain } from '../../json/plain.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { sortBy } from '../../support/collections.js';
import { checkName } from '../model/names.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { type Fields, parseFields } from './fields.js';
import type { RecordKind } from './kind.js';

interface PlainDefinition<Terms> {
  readonly name: string;
  readonly fields: Fields;
  readonly isBookkeeping?: boolean;
  /** By default, as `JSON.parse` would. */
  read?(value: JsonObject): Terms;
  /** Throws to refuse terms whose fields are each well formed. */
  validateNew?(terms: Terms): void;
}

/** A kind of record that no output depends on. Its terms stay one object for as long as it does not change. */
export interface PlainKind<Terms> extends RecordKind {
  readonly name: string;
  find(snapshot: Pick<Snapshot, 'records'>, id: string): Terms | undefined;
  /** By id. */
  list(snapshot: Pick<Snapshot, 'records'>): ReadonlyMap<string, Terms>;
  /** The same as copies, each with its id, for callers outside. */
  listing(snapshot: Pick<Snapshot, 'records'>): (Terms & { id: string })[];
  /** The write that saves these terms or, with none, deletes the record. */
  write(id: string, terms: object | undefined): Write;
}

const NONE: ReadonlyMap<string, never> = new Map<string, never>();

export function definePlain<Terms extends object>(
  definition: PlainDefinition<Terms>,
): PlainKind<Terms> {
  const {
    name,
    fields,
    isBookkeeping,
    read = (value) => toPlain(value) as Terms,
    validateNew,
  } = definition;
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
    validateNew?.(termsOf(value));
    return value;
  }

  return {
    name,
    isPlain: true,
    isBookkeeping,
    parse,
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
