import { Map as PersistentMap } from 'immutable';
import { groupBy, mapTask, sortBy } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import { StemmaError } from '../errors.js';
import { RULES } from '../kinds/index.js';
import type { RuleKind } from '../kinds/rule.js';
import type { Platform } from '../model/platform.js';
import type { BoundRule, Rule } from '../model/rules.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { Refusal } from '../refusal.js';

export interface Ruled extends Pick<Snapshot, 'platforms' | 'rules'> {
  /** The platforms whose rules changed in such a way that any reference to them may move. */
  readonly unsettled: ReadonlySet<string>;
}

/** Applies the writes of rules, and binds the rules of each platform that needs it afresh. */
export function* updateRules(
  before: Snapshot,
  listed: Snapshot['platforms'],
  writes: readonly Write[],
): Task<Ruled> {
  let [{ rules }, platforms] = [before, listed];
  const unsettled = new Set<string>();
  const created = writes.filter(({ kind }) => kind === 'platform').map(({ key }) => key);

  for (const kind of RULES) {
    let all = rules.get(kind.name) ?? PersistentMap<string, Rule>();
    const written = writes.filter((write) => write.kind === kind.name);
    if (all.size === 0 && written.length === 0) continue;
    const stale = new Set(created);
    for (const write of written) {
      const { key, value } = write;
      all = value === undefined ? all.delete(key) : all.set(key, kind.read(key, value));
      for (const name of platformsOfRule(before, write)) {
        stale.add(name);
        if (kind.movesRanges) unsettled.add(name);
      }
      yield;
    }
    rules = rules.set(kind.name, all);
    if (stale.size === 0) continue;

    const concerned = yield* mapTask(all.values(), (rule) =>
      stale.has(rule.terms.platform) ? rule : undefined,
    );
    const byPlatform = groupBy(concerned, ({ terms }) => terms.platform);
    for (const name of stale) {
      const platform = findPlatform({ platforms }, name);
      const own = byPlatform.get(name) ?? [];
      if (!platform || (own.length === 0 && !platform.rules[kind.name])) continue;
      const bound = sortBy(own, ({ id }) => id).map((rule) => bind(kind, rule, platform));
      const next = { ...platform, rules: { ...platform.rules, [kind.name]: bound } };
      platforms = platforms.set(name.toLowerCase(), next);
      yield;
    }
  }
  return { platforms, rules, unsettled };
}

/** The platform that a rule was about before a write, and the one that it is about afterwards. */
export function platformsOfRule(before: Snapshot, { kind: name, key, value }: Write): string[] {
  const kind = RULES.find((each) => each.name === name);
  const rules = [kind?.find(before, key), value === undefined ? undefined : kind?.read(key, value)];
  return rules.flatMap((rule) => (rule ? [rule.terms.platform] : []));
}

function bind(kind: RuleKind, rule: Rule, { name, scheme }: Platform): BoundRule {
  try {
    const ranges = kind.rangesOf(rule.terms).map((text) => scheme.parseRuleRange(text));
    return {
      ...rule,
      coversAll: ranges.length === 0,
      covers: (version) => ranges.length === 0 || ranges.some((range) => range.contains(version)),
    };
  } catch (error) {
    if (!(error instanceof StemmaError)) throw error;
    throw new Refusal({
      code: 'invalid_selector',
      rule: `${kind.name} ${rule.id}`,
      scheme: scheme.name,
      platform: name,
      reason: error.message,
    });
  }
}
