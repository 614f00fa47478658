// Each distinct change of a value, over all the outputs that a plan changes.

import type { Delta } from '../../json/delta.js';
import { equalTask } from '../../json/equal.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { printJsonTask } from '../../json/print.js';
import {
  EMPTY_OBJECT,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';
import { Comparer, type ValueChange } from '../../json/value-changes.js';
import { sortedTexts, sortTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Difference, Warning } from '../../wire/commits.js';
import { showCases, varyingIn } from '../conditions/choose.js';
import { policy } from '../kinds/policy.js';
import { appliesIn } from '../model/environment.js';
import type { EnvironmentName, PlatformName, VersionId } from '../model/ids.js';
import { formatPlatformInEnv, platformOf, splitEnvironment, versionOf } from '../model/names.js';
import { entryIn, type Snapshot } from '../model/snapshot.js';
import { inScope } from '../model/tokens.js';
import { type Plan, standsFor } from '../planning/plan.js';
import { versionBelow } from '../read.js';
import { type Viewer, visibleIds } from '../visibility.js';
import { DrasticChanges, FEWEST_DRASTIC_MEMBERS } from '../warnings/drastic.js';

const MOST_IDS = 20;

interface Tally extends ValueChange {
  count: number;
  readonly guardedIds: string[];
  readonly otherIds: string[];
  readonly environments: Set<string>;
}

export interface Differences {
  /** Those that a policy guards first, and then the rarest. */
  readonly differences: readonly Difference[];
  readonly notices: readonly Warning[];
}

/** @param keeps Says of the id of each changed output whether it counts. */
export function* differencesOf(
  planned: Plan,
  viewer: Viewer,
  keeps: (id: string) => boolean = () => true,
): Task<Differences> {
  const tallies = new Tallies(planned);
  const guards = new Guards(planned);
  const { before, after, overlaid } = planned;
  const names = [...new Set([...before.environments.keys(), ...after.environments.keys()])];

  function* add(id: string, delta: Delta, environments: string[], isGuarded: boolean): Task<void> {
    if (!keeps(id)) return;
    for (const tally of tallies.known(delta, '') ?? (yield* tallies.find(id, delta))) {
      tally.count++;
      const ids = isGuarded ? tally.guardedIds : tally.otherIds;
      if (ids.length < MOST_IDS) ids.push(id);
      for (const name of environments) tally.environments.add(name);
    }
  }

  for (const id of visibleIds(viewer, planned.changed)) {
    const platform = platformOf(id);
    const environments: string[] = [];
    let isGuarded = guards.cover(platform, undefined);
    for (const name of names) {
      const isShown = viewer.seesAll || viewer.canRead(formatPlatformInEnv(platform, name));
      // Where the viewer cannot read, the answer must not depend on whether there is an overlay.
      if (isShown && overlaid.has(name) && !standsFor(planned, id, name)) continue;
      if (isShown) environments.push(name);
      isGuarded ||= guards.cover(platform, name);
    }
    yield* add(id, planned.deltas.get(id) as Delta, environments, isGuarded);
    if (isPauseDue()) yield;
  }
  for (const name of names.sort()) {
    const deltas = overlaid.get(name)?.deltas;
    for (const id of yield* sortedTexts(visibleIds(viewer, deltas?.ids ?? []))) {
      const [plainId] = splitEnvironment(id);
      yield* add(
        id,
        deltas?.get(plainId) as Delta,
        [name],
        guards.cover(platformOf(plainId), name),
      );
      if (isPauseDue()) yield;
    }
  }
  const differences = yield* tallies.sorted();
  return { differences, notices: tallies.drastic.notices(differences) };
}

/** Which platforms a policy guards in each environment. */
class Guards {
  readonly #scopes = new Map<string | undefined, ReturnType<Guards['scopesIn']>>();

  constructor(private readonly planned: Plan) {}

  cover(platform: PlatformName, environment: EnvironmentName | undefined): boolean {
    let scopes = this.#scopes.get(environment);
    if (!scopes) {
      scopes = this.scopesIn(environment);
      this.#scopes.set(environment, scopes);
    }
    return scopes.some((scope) => inScope(scope, platform));
  }

  scopesIn(environment: EnvironmentName | undefined) {
    const { before, after } = this.planned;
    return [...policy.list(before).values()]
      .filter((terms) =>
        [before, after].some((each) =>
          appliesIn(terms.environments, each.environments, environment),
        ),
      )
      .map(({ platforms }) => platforms);
  }
}

/** One tally for each path with one old and one new value. */
class Tallies {
  readonly drastic = new DrasticChanges();
  readonly #all = new Map<string, Tally>();
  /** Heirs that pass a change on as it is share one delta or, if they override some of it, its other parts. */
  readonly #byDelta = new Map<Delta, { key: string; parent: string; tallies: Tally[] }>();
  readonly #numbers = new Map<Slot, number>();
  readonly #numbersByText = new Map<string, number>();
  readonly #comparer = new Comparer();

  constructor(private readonly planned: Plan) {}

  /** For a delta at a key of the object at some path, or for a whole output. */
  known(delta: Delta, parent: string, key = ''): Tally[] | undefined {
    const known = this.#byDelta.get(delta);
    return known?.parent === parent && known.key === key ? known.tallies : undefined;
  }

  /** An output is built only if its delta does not say all. */
  *find(id: string, delta: Delta): Task<Tally[]> {
    const [plainId, environment] = splitEnvironment(id);
    const { before, after } = this.planned;
    const isNew = !entryIn(before, plainId, environment)?.document.published;
    const isGone = !entryIn(after, plainId, environment)?.document.published;
    if (!isNew && !isGone && saysAll(delta, this.#byDelta)) {
      const tallies = yield* this.#findInDelta(id, delta, '');
      this.#byDelta.set(delta, { parent: '', key: '', tallies });
      return tallies;
    }
    const check = (change: ValueChange) => void (isGone || this.drastic.check(id, change));
    const old = yield* outputRead(before, plainId, environment);
    const now = isGone ? EMPTY_OBJECT : yield* outputRead(after, plainId, environment);
    let changes = yield* this.#comparer.changes(old, now, check);
    const below =
      isNew && entryIn(after, plainId, environment)?.hasCases && versionBelow(before, plainId);
    if (below) changes = changes.concat(yield* changesByVersion(old, now, [below, plainId]));
    const tallies: Tally[] = [];
    for (const change of changes) {
      check(change);
      tallies.push(yield* this.#tallyOf(change));
    }
    return tallies;
  }

  *#findInDelta(id: string, delta: Delta, path: string): Task<Tally[]> {
    if (!delta.members) {
      const change = { path, from: delta.sides?.[0], to: delta.sides?.[1] };
      this.drastic.check(id, change);
      return [yield* this.#tallyOf(change)];
    }
    const all: Tally[] = [];
    // With the slash, a part is never taken for a whole output.
    const parent = `${path}/`;
    for (const [key, member] of delta.members) {
      let tallies = this.known(member, parent, key);
      if (!tallies) {
        tallies = yield* this.#findInDelta(id, member, path + formatPointer([key]));
        this.#byDelta.set(member, { parent, key, tallies });
      }
      for (const tally of tallies) all.push(tally);
    }
    return all;
  }

  *#tallyOf(change: ValueChange): Task<Tally> {
    const key = `${yield* this.#numberOf(change.from)} ${yield* this.#numberOf(change.to)} ${change.path}`;
    const tally = this.#all.get(key) ?? {
      path: change.path,
      from: yield* showCases(change.from),
      to: yield* showCases(change.to),
      count: 0,
      guardedIds: [],
      otherIds: [],
      environments: new Set(),
    };
    this.#all.set(key, tally);
    if (isPauseDue()) yield;
    return tally;
  }

  *sorted(): Task<Difference[]> {
    const ranked: { rank: string; difference: Difference }[] = [];
    for (const { guardedIds, otherIds, environments, ...rest } of this.#all.values()) {
      const guarded = guardedIds.length > 0;
      const ids = guardedIds.concat(otherIds).slice(0, MOST_IDS);
      const rank = `${Number(!guarded)} ${String(rest.count).padStart(10)} ${ids[0]} ${rest.path}`;
      const difference = { ...rest, ids, environments: [...environments].sort(), guarded };
      ranked.push({ rank, difference });
      if (isPauseDue()) yield;
    }
    return (yield* sortTask(ranked, ({ rank }) => rank)).map(({ difference }) => difference);
  }

  /** Equal values get one number. One that many outputs share is printed once. */
  *#numberOf(value: Slot): Task<number | string> {
    if (value instanceof JsonNumber) return `#${value.text}`;
    let number = this.#numbers.get(value);
    if (number !== undefined) return number;
    const text =
      value === undefined ? '' : yield* printJsonTask((yield* showCases(value)) as JsonValue);
    number = this.#numbersByText.get(text) ?? this.#numbersByText.size;
    this.#numbersByText.set(text, number);
    this.#numbers.set(value, number);
    return number;
  }
}

/** Readers who give no version of their own move with the one that they select, and so can get other cases of the same list. */
function* changesByVersion(
  old: JsonObject,
  now: JsonObject,
  ids: readonly [VersionId, VersionId],
): Task<ValueChange[]> {
  const changes: ValueChange[] = [];
  for (const [path, value] of yield* varyingIn(now)) {
    if (!(yield* equalTask(value, valueAt(old, parsePointer(path) as string[])))) continue;
    const from = yield* showCases(value, versionOf(ids[0]));
    const to = yield* showCases(value, versionOf(ids[1]));
    if (!(yield* equalTask(from, to))) changes.push({ path, from, to });
  }
  return changes;
}

/** Not if it leaves a doubt, or if only the objects themselves can tell whether it is drastic. */
function saysAll(delta: Delta, known: ReadonlyMap<Delta, unknown>): boolean {
  if (!delta.members) return delta.sides !== undefined;
  let cameOrWent = 0;
  for (const [, member] of delta.members) {
    if (!known.has(member) && !saysAll(member, known)) return false;
    if (member.cameOrWent) cameOrWent++;
  }
  return !delta.isOpen && cameOrWent < FEWEST_DRASTIC_MEMBERS / 2;
}

/** What the apps of this version get, with all cases: its own output or, if that is not published, the one below it. */
export function* outputRead(
  snapshot: Snapshot,
  id: VersionId,
  environment: EnvironmentName | undefined,
): Task<JsonObject> {
  const read = snapshot.entries.get(id)?.document.published ? id : versionBelow(snapshot, id);
  const entry = read && entryIn(snapshot, read, environment);
  return entry ? yield* entry.withCasesOnce() : EMPTY_OBJECT;
}
