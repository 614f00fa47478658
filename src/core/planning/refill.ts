// The step of a cascade that comes after merging. It sees to it that each placeholder of a new entry
// has a value, and finds how the filled output changed. Filling is the dear way to do that, so heirs
// share one of two shortcuts where they can.

import {
  type Delta,
  findObjectDelta,
  isSameDelta,
  type ObjectDelta,
  UNKNOWN,
} from '../../json/delta.js';
import { isObject, type JsonObject, type Slot } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Document } from '../model/document.js';
import { markOf } from '../model/secrets.js';
import { type Entry, UNCHECKED } from '../output/entry.js';
import { checkFilling, mayFillPastLimits } from '../output/limits.js';
import type { Filling, Wiring } from '../placeholders/fill.js';
import { type Growth, grow } from '../placeholders/grow.js';
import type { SecretsInOutputs } from '../placeholders/secrets-in-outputs.js';
import { Family } from './family.js';
import type { Outcome } from './follow.js';

/** What came of filling the first document with some keys and types of values, in one family. */
interface Precedent {
  readonly filling: Filling | undefined;
  /** Present if no value of such a document goes into a placeholder. All of them then change alike. */
  readonly change?: { readonly delta: ObjectDelta | undefined };
}

/** For one wiring. Heirs that mask a change in different ways have one each. */
const MOST_GROWTHS = 64;

/** Whether an entry or the one that it replaces has anything to do with placeholders. */
export function needsRefill(before: Entry | undefined, entry: Entry): boolean {
  return entry.filling !== undefined || before?.filling !== undefined;
}

/** For one cascade. */
export class Refill {
  readonly #growths = new Map<Wiring, { change: Delta; growth: Growth | undefined }[]>();
  readonly #precedents = new Map<Family, Map<JsonObject, Precedent>>();

  constructor(private readonly secrets: SecretsInOutputs) {}

  /**
   * @param family The entry's, unless it has been through a cascade already.
   * @param outcome How its merged tree changed.
   */
  *follow(
    before: Entry | undefined,
    entry: Entry,
    family: Family | undefined,
    outcome: Outcome,
  ): Task<Delta | undefined> {
    const merged = outcome instanceof Family ? outcome.deltaOf(entry.document) : outcome;
    const old = before?.filling;
    const hasSameSecrets = !old || this.secrets.areAsIn(old);
    if (!merged && hasSameSecrets) {
      if (family) entry.filling = old;
      return undefined;
    }
    const isHeir = family !== undefined && before?.document === entry.document;
    if (isHeir && old && merged?.members && hasSameSecrets) {
      const known = this.#growths.get(old.wiring) ?? [];
      let found = known.find(({ change }) => isSameDelta(change, merged));
      if (!found) {
        found = { change: merged, growth: yield* grow(merged, old.wiring) };
        this.#growths.set(old.wiring, [found, ...known.slice(0, MOST_GROWTHS)]);
      }
      const { growth } = found;
      if (growth) {
        entry.filling = enlarged(old, growth.bytes, growth.nesting);
        if (mayFillPastLimits(entry)) yield* checkFilling(entry, this.secrets);
        return growth.delta;
      }
    }

    const { document } = entry;
    const precedents = family && hasShape(document) ? this.#precedentsIn(family) : undefined;
    const precedent = precedents?.get(document.outline);
    if (precedent && (!before || (isHeir && precedent.change))) {
      const { filling } = precedent;
      entry.filling =
        filling && enlarged(filling, filling.wiring.copies * document.bytes, document.nesting);
      if (mayFillPastLimits(entry)) yield* checkFilling(entry, this.secrets);
      return before ? precedent.change?.delta : merged;
    }

    const output = yield* entry.filling === UNCHECKED
      ? checkFilling(entry, this.secrets)
      : entry.withCasesOnce();
    const delta =
      before &&
      ((yield* findObjectDelta(yield* before.withCasesOnce(), output)) ??
        (yield* changeBehindMasks(before, entry)));
    if (precedents && (!precedent || (isHeir && !precedent.change))) {
      const uses = yield* usesOf(document.outline, [old, entry.filling]);
      const change = isHeir && uses === 'nothing' ? { delta } : undefined;
      if (uses !== 'items') precedents.set(document.outline, { filling: entry.filling, change });
    }
    return before ? delta : merged;
  }

  #precedentsIn(family: Family): Map<JsonObject, Precedent> {
    const precedents = this.#precedents.get(family) ?? new Map<JsonObject, Precedent>();
    this.#precedents.set(family, precedents);
    return precedents;
  }
}

/** For outputs that are equal with masks. It names no values, since deltas are shown. */
function* changeBehindMasks(before: Entry, entry: Entry): Task<ObjectDelta | undefined> {
  if (!before.usesSecrets && !entry.usesSecrets) return undefined;
  const old = yield* before.withCasesAnd(markOf);
  return (yield* findObjectDelta(old, yield* entry.withCasesAnd(markOf))) && UNKNOWN;
}

/** Whether its outline says all that decides which placeholders have a value. */
function hasShape({ outline, body, unset }: Document): boolean {
  return outline !== body && unset.length === 0;
}

/** What placeholders take from a document. An outline does not tell which items its arrays have. */
function* usesOf(
  outline: JsonObject,
  fillings: readonly (Filling | undefined)[],
): Task<'nothing' | 'values' | 'items'> {
  let uses: 'nothing' | 'values' = 'nothing';
  for (const filling of fillings) {
    for (const [path, keys] of filling?.wiring.paths ?? []) {
      // It may lead through another placeholder, and so into any array of the document.
      if (/(?:^|[./])\d+(?:$|[./])/.test(path)) return 'items';
      let own: Slot = outline;
      for (const key of keys) own = isObject(own) ? own.get(key) : own;
      if (own !== undefined) uses = 'values';
      if (isPauseDue()) yield;
    }
  }
  return uses;
}

function enlarged(filling: Filling, bytes: number, nesting: number): Filling {
  if (bytes + nesting === 0) return filling;
  const { wiring, secrets } = filling;
  return { wiring, secrets, bytes: filling.bytes + bytes, nesting: filling.nesting + nesting };
}
