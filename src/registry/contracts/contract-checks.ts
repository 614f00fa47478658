import { type Contract, contract as contracts } from '../../core/kinds/contract.js';
import type { Environment } from '../../core/model/environment.js';
import { idIn, platformOf, splitEnvironment, splitPlatformInEnv } from '../../core/model/names.js';
import type { Rule } from '../../core/model/rules.js';
import { entryIn, publishedIds, type Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import { deltaIn, type Plan } from '../../core/planning/plan.js';
import type { Delta } from '../../json/delta.js';
import { isPauseDue } from '../../support/task.js';

/** An output that a plan affects, and the contracts that it must still meet. */
export interface ContractCheck {
  readonly id: string;
  readonly entry: Entry;
  readonly delta: Delta | undefined;
  readonly contract: Rule<Contract>;
  /** Whether it has never been held to this contract, so that a delta does not say enough. */
  readonly isNew: boolean;
}

/** Gives `undefined` now and then, where the caller should pause. */
export function* contractChecksOf(
  planned: Plan,
  fresh: readonly Rule<Contract>[],
): Generator<ContractCheck | undefined> {
  const { before, after, writes, overlaid } = planned;
  const idsUnder = (rules: readonly { platform: string }[]) =>
    rules.flatMap(({ platform }) => publishedIds(after, platform));
  const bound = idsUnder(fresh.map(({ terms }) => terms));
  // A version that is published only now has never been checked, even if it still reads as {}.
  const written = writes.filter(({ kind }) => kind === 'version').map(({ key }) => key);
  const unchecked = new Set(written.filter((id) => !before.entries.get(id)?.document.published));
  const others = [...new Set([...unchecked, ...bound])];

  function* contractChecksIn(
    environment: Environment | undefined,
    ids: Iterable<string>,
    isRebound = false,
  ) {
    const name = environment?.name;
    for (const id of ids) {
      const covering = contracts.covering(after, id);
      const entry = covering.length > 0 ? entryIn(after, id, name) : undefined;
      if (isPauseDue()) yield undefined;
      if (!entry?.document.published) continue;
      for (const contract of covering) {
        const { environments } = contract.terms;
        // One that binds everywhere has already seen the plain output.
        const binds = environments
          ? isAmong(environment, environments)
          : !environment || entry.id !== id;
        if (!binds) continue;
        const isNew =
          isRebound || unchecked.has(id) || fresh.some((each) => each.id === contract.id);
        yield { id: idIn(name, id), entry, delta: deltaIn(planned, id, name), contract, isNew };
      }
    }
  }

  const { platforms, scoped } = summaryOf(after);
  /** As plain ids. Most of a cascade may be under no contract, and this is the quickest way to tell. */
  function* onTheirPlatforms(ids: readonly string[]): Generator<undefined, string[]> {
    const found: string[] = [];
    let [last, isBound] = ['', false];
    for (const id of ids) {
      const platformInEnv = platformOf(id);
      if (platformInEnv !== last) isBound = platforms.has(splitPlatformInEnv(platformInEnv)[0]);
      last = platformInEnv;
      if (isBound) found.push(splitEnvironment(id)[0]);
      if (isPauseDue()) yield undefined;
    }
    return found;
  }

  const changed = yield* onTheirPlatforms(planned.changed);
  yield* contractChecksIn(
    undefined,
    changed.concat(others.filter((id) => !planned.deltas.has(id))),
  );
  for (const environment of after.environments.values()) {
    const own = scoped.filter(({ environments = [] }) => isAmong(environment, environments));
    const isRebound = environment.lineage !== before.environments.get(environment.name)?.lineage;
    const ids = [
      yield* onTheirPlatforms(overlaid.get(environment.name)?.deltas.ids ?? []),
      others,
      own.length > 0 ? changed : [],
      isRebound ? idsUnder(own) : [],
    ];
    yield* contractChecksIn(environment, new Set(ids.flat()), isRebound);
  }
}

interface Summary {
  /** Those that have a contract. */
  readonly platforms: ReadonlySet<string>;
  /** The contracts that name environments. */
  readonly scoped: readonly Contract[];
}

const summaries = new WeakMap<object, Summary>();

function summaryOf(snapshot: Snapshot): Summary {
  const rules = snapshot.rules.get(contracts.name) as object;
  let summary = summaries.get(rules);
  if (!summary) {
    const all = contracts.listing(snapshot);
    const platforms = new Set(all.map(({ platform }) => platform));
    summary = { platforms, scoped: all.filter(({ environments }) => environments) };
    summaries.set(rules, summary);
  }
  return summary;
}

function isAmong(environment: Environment | undefined, names: readonly string[]): boolean {
  return environment?.lineage.some((name) => names.includes(name)) === true;
}
