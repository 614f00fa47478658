import { EMPTY_OBJECT } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { count, listSome } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { StemmaError } from '../errors.js';
import { RULES } from '../kinds/index.js';
import type { RuleKind } from '../kinds/rule.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Plan } from '../planning/plan.js';
import { Proofreader } from './document.js';
import { yamlSlips } from './scalars.js';
import { asWarning, keyOfSlip, MOST_WARNINGS, type Slip } from './slips.js';

export interface CheckedPlan extends Plan {
  readonly warnings: readonly Warning[];
}

/** Finds the likely mistakes in what a plan newly writes. */
export function* review(planned: Plan): Task<CheckedPlan> {
  const { before, after, writes } = planned;
  const warnings: Warning[] = [];

  function* slipsOfVersion(snapshot: Snapshot, id: string): Task<Slip[]> {
    const entry = snapshot.entries.get(id);
    if (!entry?.document.published) return [];
    if (snapshot === before) return yield* new Proofreader(entry).read();
    const last = before.entries.get(id)?.document.content ?? EMPTY_OBJECT;
    return [
      ...yamlSlips(entry.document.content, last),
      ...(yield* new Proofreader(entry, last).read()),
    ];
  }

  for (const { kind, key } of writes) {
    const rule = RULES.find(({ name }) => name === kind);
    if (!rule && kind !== 'version') continue;
    const slipsIn = (snapshot: Snapshot) =>
      rule ? slipsOfRule(snapshot, rule, key) : slipsOfVersion(snapshot, key);
    const slips = yield* slipsIn(after);
    if (slips.length === 0) continue;
    const seen = new Set((yield* slipsIn(before)).map(keyOfSlip));
    for (const slip of slips) {
      if (seen.size === seen.add(keyOfSlip(slip)).size) continue;
      if (warnings.push(asWarning(key, slip, rule && `${kind} ${key}`)) === MOST_WARNINGS)
        return { ...planned, warnings };
    }
  }
  return { ...planned, warnings };
}

function* slipsOfRule(snapshot: Snapshot, kind: RuleKind, id: string): Task<Slip[]> {
  const rule = kind.find(snapshot, id);
  const platform = rule && findPlatform(snapshot, rule.terms.platform);
  const bound = platform?.rules[kind.name]?.find((each) => each.id === id);
  if (!platform || !bound) return [];
  const slips = kind.slipsIn ? yield* kind.slipsIn(bound.terms) : [];
  if (platform.listed.some(bound.covers)) return slips;
  const newest = platform.listed.slice(-5).map(String);
  const hint =
    newest.length > 0 ? `check it against ${listSome(newest)}` : 'check the name of the platform';
  const advice = `it covers no listed version of ${platform.name}; ${hint}`;
  return [
    {
      code: 'matches_nothing',
      path: '',
      advice,
      written: [platform.name, ...kind.rangesOf(bound.terms)],
    },
    ...slips,
  ];
}

/** What `strict` makes of warnings. */
export function refuseIfAny(warnings: readonly Warning[]): void {
  const [first] = warnings;
  if (!first) return;
  const message = `strict mode refuses ${count(warnings.length, 'warning')}${warnings.length > 1 ? '; the first is' : ''}: ${first.message}`;
  throw new StemmaError('warnings', message, { warnings });
}
