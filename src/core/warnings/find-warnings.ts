import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import type { Need, Warning } from '../../wire/commits.js';
import type { WholeChange } from '../insight/whole-change.js';
import { grant } from '../kinds/grant.js';
import { currentValue, isDocument, RULES } from '../kinds/index.js';
import { policy } from '../kinds/policy.js';
import type { RuleKind } from '../kinds/rule.js';
import { formatId, splitPlatformInEnv } from '../model/names.js';
import { select } from '../model/select.js';
import { entryIn, findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import type { Entry } from '../output/entry.js';
import type { Plan } from '../planning/plan.js';
import { withRereads } from '../planning/settings.js';
import { Proofreader } from './document.js';
import { placeholdersInKeys } from './expressions.js';
import { asWarning, keyOfMistake, type Mistake, MOST_WARNINGS } from './mistakes.js';
import { yamlMistakes } from './scalars.js';

export interface CheckedPlan extends Plan {
  readonly warnings: readonly Warning[];
  readonly notices?: readonly Warning[];
  /** In a dry run, or with `failOn`: as its author may see it. */
  readonly whole?: WholeChange;
  /** In a dry run, the approvals that it lacks. */
  readonly needs?: readonly Need[];
}

/** Finds the likely mistakes in what a plan newly writes. */
export function* findWarnings(planned: Plan): Task<CheckedPlan> {
  const { before, after, writes } = planned;
  const warnings: Warning[] = [];
  const notices: Warning[] = [];

  function* mistakesOfDocument(snapshot: Snapshot, write: Write): Task<Mistake[]> {
    const entry = entryToRead(snapshot, write);
    if (!entry?.document.published) return [];
    if (snapshot === before) return yield* proofread(entry, snapshot);
    const last = (currentValue(before, write) ?? EMPTY_OBJECT) as JsonObject;
    return [
      ...yamlMistakes(write.value as JsonObject, last),
      ...(yield* proofread(entry, snapshot, last)),
    ];
  }

  for (const write of yield* withRereads(before, writes)) {
    const { kind, key } = write;
    const rule = RULES.find(({ name }) => name === kind);
    for (const advice of unknownNamesIn(after, write))
      warnings.push({ code: 'matches_nothing', message: `${kind} ${key}: ${advice}`, id: key });
    if (!rule && !isDocument(write)) continue;
    const mistakesIn = (snapshot: Snapshot) =>
      rule ? mistakesOfRule(snapshot, rule, key) : mistakesOfDocument(snapshot, write);
    const mistakes = yield* mistakesIn(after);
    if (mistakes.length === 0) continue;
    const seen = new Set<string>();
    for (const mistake of yield* mistakesIn(before)) seen.add(yield* keyOfMistake(mistake));
    for (const mistake of mistakes) {
      if (seen.size === seen.add(yield* keyOfMistake(mistake)).size) continue;
      const list = mistake.code === 'looks_like_password' ? notices : warnings;
      if (list.length < MOST_WARNINGS) list.push(asWarning(key, mistake, rule && `${kind} ${key}`));
      if (warnings.length === MOST_WARNINGS) return { ...planned, warnings, notices };
    }
  }
  return { ...planned, warnings, notices };
}

function* proofread(entry: Entry, { settings }: Snapshot, last?: JsonObject): Task<Mistake[]> {
  const mistakes = yield* new Proofreader(entry, settings.expressions, last).read();
  return settings.expressions
    ? mistakes.concat(yield* placeholdersInKeys(entry.document))
    : mistakes;
}

function unknownNamesIn(snapshot: Snapshot, { kind, key }: Write): string[] {
  const environments = kind === grant.name ? grant.find(snapshot, key)?.environments : [];
  const approvers = kind === policy.name ? policy.find(snapshot, key)?.approvers : [];
  return [
    ...[environments ?? []]
      .flat()
      .filter((name) => name !== '*' && !snapshot.environments.has(name))
      .map((name) => `environment ${quote(name)}`),
    ...(approvers ?? [])
      .flatMap((label) => /^grant:(.*)/.exec(label)?.[1] ?? [])
      .filter((id) => !grant.find(snapshot, id))
      .map((id) => `grant ${quote(id)}`),
  ].map((what) => `there is no ${what} yet`);
}

/** An overlay is read as it lies over the latest version: older ones may well lack its keys. */
function entryToRead(snapshot: Snapshot, { kind, key }: Write): Entry | undefined {
  if (kind === 'version') return snapshot.entries.get(key);
  const [name, environment] = splitPlatformInEnv(key);
  const platform = findPlatform(snapshot, name);
  const latest = platform && select(platform, { kind: 'latest' });
  const entry = latest && entryIn(snapshot, formatId(name, latest), environment);
  return entry?.document.overlay === key ? entry : undefined;
}

function* mistakesOfRule(snapshot: Snapshot, kind: RuleKind, id: string): Task<Mistake[]> {
  const rule = kind.find(snapshot, id);
  const platform = rule && findPlatform(snapshot, rule.terms.platform);
  const bound = platform?.rules[kind.name]?.find((each) => each.id === id);
  if (!platform || !bound) return [];
  const mistakes = kind.mistakesIn ? yield* kind.mistakesIn(bound.terms) : [];
  if (platform.listed.some(bound.covers)) return mistakes;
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
    ...mistakes,
  ];
}
