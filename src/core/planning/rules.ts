import type { Map as PersistentMap } from 'immutable';
import { fromEnvelope } from '../../json/plain.js';
import { groupBy, sortBy } from '../../support/collections.js';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { measureDocument } from '../model/document.js';
import { checkName } from '../model/names.js';
import { bindRule, type Rule, type RuleKind, readRule, type Terms } from '../model/rules.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import { isRule, type Write } from '../model/writes.js';
import { requirePlatform } from '../read.js';
import { alters, type Staged } from './stage.js';

export interface Ruled extends Pick<Snapshot, 'platforms' | 'rules'> {
  /** The platforms whose recalls changed, so that any reference to them may move. */
  readonly recalled: ReadonlySet<string>;
}

/** Saves a contract or a recall or, without terms, deletes it. */
export function stageRule<Kind extends RuleKind>(
  snapshot: Snapshot,
  kind: Kind,
  id: string,
  terms?: Terms[Kind],
): Staged {
  checkName(id, `${kind} id`);
  if (terms && 'schema' in terms) measureDocument(`the schema of ${id}`, terms.schema);
  if (terms) requirePlatform(snapshot, terms.platform);
  else if (!snapshot.rules[kind].has(id)) {
    throw new StemmaError('not_found', `there is no ${kind} ${quote(id)}`);
  }
  const write: Write = { kind, key: id, value: terms && fromEnvelope(inFixedOrder(terms)) };
  return { wanted: [write], writes: alters(snapshot, write) ? [write] : [] };
}

/** So that the same terms, given in another order, are no change. */
function inFixedOrder(terms: Terms[RuleKind]): Terms[RuleKind] {
  const { platform } = terms;
  if ('schema' in terms) return { platform, range: terms.range, schema: terms.schema };
  const { affected_versions, reason } = terms;
  if (affected_versions.length > 0) return { platform, affected_versions, reason };
  throw new StemmaError('invalid_request', 'a recall needs a range in "affected_versions"');
}

/** Applies the writes of rules, and binds the rules of each platform that needs it afresh. */
export function updateRules(
  before: Snapshot,
  listed: Snapshot['platforms'],
  writes: readonly Write[],
): Ruled {
  const rules = {
    contract: applyWrites('contract', before.rules.contract, writes),
    recall: applyWrites('recall', before.rules.recall, writes),
  };
  const ruledBy = (kind: RuleKind) =>
    writes
      .filter((write) => write.kind === kind)
      .flatMap((write) => platformsOfRule(before, write));
  const recalled = new Set(ruledBy('recall'));
  const created = writes.filter(({ kind }) => kind === 'platform').map(({ key }) => key);
  const stale = new Set([...created, ...recalled, ...ruledBy('contract')]);
  if (stale.size === 0) return { platforms: listed, rules, recalled };

  const [contractsOf, recallsOf] = [byPlatform(rules.contract), byPlatform(rules.recall)];
  const platforms = listed.withMutations((draft) => {
    for (const name of stale) {
      const platform = findPlatform({ platforms: listed }, name);
      if (!platform) continue;
      draft.set(name.toLowerCase(), {
        ...platform,
        contracts: contractsOf(name).map((rule) => bindRule('contract', rule, platform.scheme)),
        recalls: recallsOf(name).map((rule) => bindRule('recall', rule, platform.scheme)),
      });
    }
  });
  return { platforms, rules, recalled };
}

/** The platform that a rule was about before a write, and the one that it is about afterwards. */
export function platformsOfRule(before: Snapshot, { kind, key, value }: Write): string[] {
  if (!isRule(kind)) return [];
  const rules = [
    before.rules[kind].get(key),
    value === undefined ? undefined : readRule(key, value),
  ];
  return rules.flatMap((rule) => (rule ? [rule.terms.platform] : []));
}

export function listRules<Kind extends RuleKind>(
  snapshot: Snapshot,
  kind: Kind,
): ({ id: string } & Terms[Kind])[] {
  return byId(snapshot.rules[kind]).map(({ id, terms }) => ({ id, ...terms }));
}

function applyWrites<Kind extends RuleKind>(
  kind: Kind,
  before: PersistentMap<string, Rule<Kind>>,
  writes: readonly Write[],
): PersistentMap<string, Rule<Kind>> {
  let rules = before;
  for (const { key, value } of writes.filter((write) => write.kind === kind)) {
    rules = value === undefined ? rules.delete(key) : rules.set(key, readRule(key, value));
  }
  return rules;
}

function byPlatform<Kind extends RuleKind>(
  rules: PersistentMap<string, Rule<Kind>>,
): (name: string) => readonly Rule<Kind>[] {
  const groups = groupBy(byId(rules), ({ terms }) => terms.platform);
  return (name) => groups.get(name) ?? [];
}

function byId<Kind extends RuleKind>(rules: PersistentMap<string, Rule<Kind>>): Rule<Kind>[] {
  return sortBy(rules.values(), ({ id }) => id);
}
