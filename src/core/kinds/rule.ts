import type { JsonObject, JsonValue } from '../../json/value.js';
import { sortBy } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import { checkName, platformOf, versionOf } from '../model/names.js';
import type { AnyTerms, BoundRule, Rule } from '../model/rules.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Mistake } from '../warnings/mistakes.js';
import { type Fields, parseFields, type RecordOf } from './fields.js';
import type { RecordKind } from './kind.js';

interface RuleDefinition<Terms> extends Pick<RecordKind, 'check'> {
  readonly name: string;
  /** For the API page, as is the example. */
  readonly description: string;
  readonly example: object;
  /** It covers the versions in any of these or, with none, every version. */
  rangesOf(terms: Terms): readonly string[];
  /** The environments that it names, which must then exist. */
  environmentsOf?(terms: Terms): readonly string[] | undefined;
  /** Whether it has a part in what a range selects. */
  readonly movesRanges?: boolean;
  /** Throws to refuse new terms, where older ones must still load. */
  validateNew?(id: string, terms: Terms): Task<void>;
  mistakesIn?(terms: Terms): Task<Mistake[]>;
}

/** A kind of record that admins lay down, under an id of their choosing, for one platform's versions. */
export interface RuleKind<Terms = AnyTerms> extends RecordKind, RuleDefinition<Terms> {
  readonly fields: Fields;
  read(id: string, value: JsonValue): Rule<Terms>;
  find(snapshot: Snapshot, id: string): Rule<Terms> | undefined;
  /** By id. */
  list(snapshot: Snapshot): ({ id: string } & Terms)[];
  /** The rules of this kind that cover a listed version. */
  covering(snapshot: Snapshot, id: string): readonly BoundRule<Terms>[];
}

export type TermsOf<Kind> = Kind extends RuleKind<infer Terms> ? Terms : never;

export function defineRule<Declared extends Fields>(
  fields: Declared,
  definition: RuleDefinition<RecordOf<Declared>>,
): RuleKind<RecordOf<Declared>> {
  type Terms = RecordOf<Declared>;
  const { name } = definition;
  const rulesIn = ({ rules }: Snapshot) =>
    rules.get(name) as ReadonlyMap<string, Rule<Terms>> | undefined;
  return {
    ...definition,
    fields,
    parse(id, value) {
      checkName(id, `${name} id`);
      return parseFields(fields, value);
    },
    platformOf: () => undefined,
    valueIn: (snapshot, id) => rulesIn(snapshot)?.get(id)?.value,
    read: (id, value) => ({ id, value, terms: Object.fromEntries(value as JsonObject) as Terms }),
    find: (snapshot, id) => rulesIn(snapshot)?.get(id),
    list: (snapshot) =>
      sortBy(rulesIn(snapshot)?.values() ?? [], ({ id }) => id).map(({ id, terms }) => ({
        id,
        ...terms,
      })),
    covering(snapshot, id) {
      const platform = findPlatform(snapshot, platformOf(id));
      const rules = platform?.rules[name] as readonly BoundRule<Terms>[] | undefined;
      if (!platform || !rules || rules.every(({ coversAll }) => coversAll)) return rules ?? [];
      const version = platform.scheme.parseVersion(versionOf(id));
      return rules.filter(({ covers }) => covers(version));
    },
  };
}
