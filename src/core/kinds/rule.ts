import type { JsonObject, JsonValue } from '../../json/value.js';
import { sortBy } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import { checkName, platformOf, versionOf } from '../model/names.js';
import type { AnyTerms, BoundRule, Rule } from '../model/rules.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import { requirePlatform } from '../read.js';
import type { Mistake } from '../warnings/mistakes.js';
import { type Fields, parseFields, type RecordOf } from './fields.js';
import type { AdminKind } from './kind.js';

interface RuleDefinition<Terms>
  extends Pick<AdminKind, 'name' | 'format' | 'admin' | 'movesRanges' | 'check'> {
  /** It covers the versions in any of these or, with none, every version. */
  rangesOf(terms: Terms): readonly string[];
  /** The environments that it names, which must then exist. */
  environmentsOf?(terms: Terms): readonly string[] | undefined;
  /** Throws to refuse new terms, where older ones must still load. */
  validateNew?(id: string, terms: Terms): Task<void>;
  mistakesIn?(terms: Terms): Task<Mistake[]>;
}

/** A kind of record that admins lay down, under an id of their choosing, for one platform's versions. */
export interface RuleKind<Terms = AnyTerms> extends AdminKind<Terms>, RuleDefinition<Terms> {
  read(id: string, value: JsonValue): Rule<Terms>;
  find(snapshot: Snapshot, id: string): Rule<Terms> | undefined;
  /** The rules of this kind that cover a listed version. */
  covering(snapshot: Snapshot, id: string): readonly BoundRule<Terms>[];
}

export function defineRule<Declared extends Fields>(
  fields: Declared,
  definition: RuleDefinition<RecordOf<Declared>>,
): RuleKind<RecordOf<Declared>> {
  type Terms = RecordOf<Declared>;
  const { name } = definition;
  const rulesIn = ({ rules }: Snapshot) =>
    rules.get(name) as ReadonlyMap<string, Rule<Terms>> | undefined;
  const read = (id: string, value: JsonValue) => ({
    id,
    value,
    terms: Object.fromEntries(value as JsonObject) as Terms,
  });
  return {
    ...definition,
    fields,
    parse(id, value) {
      checkName(id, `${name} id`);
      return parseFields(fields, value);
    },
    platformOf: () => undefined,
    valueIn: (snapshot, id) => rulesIn(snapshot)?.get(id)?.value,
    read,
    *checkNew(snapshot, id, value) {
      const { terms } = read(id, value);
      requirePlatform(snapshot, (value as JsonObject).get('platform') as string);
      if (definition.validateNew) yield* definition.validateNew(id, terms);
      return [];
    },
    find: (snapshot, id) => rulesIn(snapshot)?.get(id),
    listing: (snapshot) =>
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
