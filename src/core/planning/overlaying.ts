// The cascade in one environment. It keeps the invariants of cascade.ts, and one more: an environment
// has an entry for an id exactly if an overlay takes part in its output. A secret's value for that environment
// counts as one.

import { ADDED_OR_REMOVED, type ObjectDelta } from '../../json/delta.js';
import { isPauseDue, type Task } from '../../support/task.js';
import {
  BENEATH,
  type Environment,
  layersOf,
  type Overlay,
  overlaysOn,
} from '../model/environment.js';
import { idIn, platformOf, splitEnvironment } from '../model/names.js';
import { hasSecretsIn } from '../model/secrets.js';
import type { Slots } from '../model/slots.js';
import { heirsByOverlay, type Snapshot } from '../model/snapshot.js';
import { type Entry, UNCHECKED } from '../output/entry.js';
import { enforceLimits, mayPassLimits } from '../output/limits.js';
import { SecretsInOutputs } from '../placeholders/secrets-in-outputs.js';
import type { Cascade } from './cascade.js';
import { Deltas } from './deltas.js';
import { type ChangeOfParent, Family, type Tree } from './family.js';
import { compareTrees, follow, isSurelyChanged, type Outcome } from './follow.js';
import { type Graph, parentsFirst } from './order.js';
import { needsRefill, Refill } from './refill.js';

/** What a commit does to the outputs of one environment that an overlay takes part in, or did. */
export interface Overlaid {
  readonly entries: Slots<Entry>;
  /** Its `ids` are like `ios@prod/2.0.0`. */
  readonly deltas: Deltas;
  /** The ids, in that form, in which an overlay has begun or ceased to take part. */
  readonly turned: readonly string[];
  /** The slots that the commit reaches there, whether or not their outputs change. */
  readonly renewed: readonly number[];
}

const NO_OVERLAYS: readonly Overlay[] = [];

export class Overlaying {
  readonly #old: Slots<Entry>;
  readonly #entries: Slots<Entry>;
  readonly #deltas: Deltas;
  readonly #turned: string[] = [];
  /** By signature. There is none where no overlay takes part in a parent. */
  readonly #families = new Map<string, Family | undefined>();
  /** The same, for versions that differ here by their platform's secrets alone. */
  readonly #plainFamilies = new Map<string, Family>();
  readonly #refill: Refill;
  /** By entry, how its merged tree differs from an earlier one, where no list of deltas says so. */
  readonly #changes = new Map<Entry, Map<Entry, ObjectDelta | undefined>>();
  readonly #existed: boolean;
  readonly #hasSameOverlays: boolean;

  /** @param after Whose environments still have the entries that they had before. */
  constructor(
    private readonly before: Snapshot,
    private readonly after: Snapshot,
    private readonly plain: Cascade,
    private readonly environment: Environment,
  ) {
    const { name, lineage, entries } = environment;
    this.#old = entries;
    this.#refill = new Refill(new SecretsInOutputs(after.secrets, lineage));
    this.#entries = entries.copy();
    this.#deltas = new Deltas(after.entries);
    this.#existed = before.environments.has(name);
    this.#hasSameOverlays = lineage.every(
      (each) => before.environments.get(each) === after.environments.get(each),
    );
  }

  /** @param gone The slots of entries that go, with their version or with the environment. */
  *run(
    roots: readonly number[],
    gone: readonly number[],
    { within, leaves }: Pick<Graph, 'within' | 'leaves'>,
  ): Task<Overlaid> {
    const { after, environment } = this;
    const { entries, links } = after;
    for (const slot of gone) {
      const { id } = this.#old.at(slot) as Entry;
      if (entries.at(slot)) this.#deltas.add(id, slot, ADDED_OR_REMOVED);
      else this.#deltas.addDeleted(splitEnvironment(id)[0], id);
      this.#entries.set(slot, undefined);
      this.#turned.push(id);
      if (isPauseDue()) yield;
    }
    const heirsOf = (id: string) =>
      heirsByOverlay(after, id, environment)?.map((heir) => entries.slotOf(heir) as number);
    const idAt = (slot: number) => (entries.at(slot) as Entry).id;
    const renewed = yield* parentsFirst(roots, {
      entries,
      links,
      idAt,
      within,
      leaves,
      environment: { name: environment.name, heirsOf },
    });
    for (const slot of renewed) {
      if (!this.#renewAtOnce(slot)) yield* this.#renew(slot);
      if (isPauseDue()) yield;
    }
    return { entries: this.#entries, deltas: this.#deltas, turned: this.#turned, renewed };
  }

  /** The usual case, which needs no task: it has no overlay of its own, and a change that its siblings had shows through. */
  #renewAtOnce(slot: number): boolean {
    const old = this.#old.at(slot);
    const { document } = this.after.entries.at(slot) as Entry;
    const family = this.#families.get(document.signature);
    if (!family || !this.#hasSameOverlays || old?.document !== document) return false;
    const entry = family.newEntry(old.id, document);
    if (mayPassLimits(entry) || needsRefill(old, entry) || !isSurelyChanged(old, entry, family))
      return false;
    this.#deltas.add(entry.id, slot, family);
    this.#entries.set(slot, entry);
    return true;
  }

  *#renew(slot: number): Task<void> {
    const plain = this.after.entries.at(slot) as Entry;
    const { document } = plain;
    const old = this.#old.at(slot);
    const before = this.#previous(slot);
    const id = old?.id ?? idIn(this.environment.name, plain.id);
    const layers = before?.document.overlay ? layersOf(before) : [before];

    let family = this.#families.get(document.signature);
    if (!family && !this.#families.has(document.signature))
      family = yield* this.#newFamily(id, plain);
    if (
      !family &&
      document.published &&
      hasSecretsIn(this.after.secrets, this.environment.lineage, platformOf(plain.id))
    )
      family = yield* this.#plainFamily(id, plain);
    let entry = family ? family.newEntry(id, document) : plain;
    if (family && mayPassLimits(entry)) yield* enforceLimits(entry);

    const isKnownBare = this.#hasSameOverlays && old && !old.document.overlay;
    const overlays = isKnownBare || !document.published ? NO_OVERLAYS : this.#overlaysOn(plain);
    for (const [depth, { laid }] of overlays.entries()) {
      const beneath = entry;
      const earlier = layers[depth];
      // Only merging shows a spread over a placeholder, and the overlay may hide that it changed.
      if (beneath.filling === UNCHECKED && beneath.document.hasPartsOrSpreads)
        yield* beneath.merge();
      if (earlier && family)
        this.#remember(
          earlier,
          beneath,
          family,
          yield* follow(earlier, beneath, family, this.#changeOf),
        );
      family = yield* Family.of(laid.overlay as string, laid, (reference) =>
        reference === BENEATH
          ? beneath
          : this.#current(this.after.overlayLinks.targetOf(reference)),
      );
      entry = family.newEntry(id, laid);
      if (mayPassLimits(entry)) yield* enforceLimits(entry);
    }
    if (!family && !old) return;

    let outcome: Outcome = ADDED_OR_REMOVED;
    if (before && !family) outcome = yield* compareTrees(before, entry, 'merged');
    else if (before && family)
      outcome = isSurelyChanged(before, entry, family)
        ? family
        : yield* follow(before, entry, family, this.#changeOf);
    // Only the family of the version's own document can be asked later.
    if (outcome instanceof Family && overlays.length > 0) outcome = outcome.deltaOf(entry.document);
    if (needsRefill(before, entry)) {
      this.#deltas.addMerged(slot, outcome);
      outcome = yield* this.#refill.follow(before, entry, family, outcome);
    }
    if (outcome) this.#deltas.add(id, slot, outcome);
    else if (family && before && layers[0]?.document === document) entry.stamp = before.stamp;
    this.#entries.set(slot, family && entry);
    if (!old || !family) this.#turned.push(id);
  }

  *#newFamily(id: string, { id: plainId, document, parents }: Entry): Task<Family | undefined> {
    const select = (reference: string) => {
      const parent = this.#current(this.after.links.targetOf(reference));
      // So that an overlay applies once, however many of its platform's versions extend each other.
      return platformOf(reference) === platformOf(plainId) ? layersOf(parent)[0] : parent;
    };
    const isOverlaid = [...parents].some(([reference, parent]) => select(reference) !== parent);
    const family = isOverlaid ? yield* Family.of(id, document, select) : undefined;
    this.#families.set(document.signature, family);
    return family;
  }

  *#plainFamily(id: string, plain: Entry): Task<Family> {
    const { document } = plain;
    const family =
      this.#plainFamilies.get(document.signature) ??
      (yield* Family.of(id, document, (reference) => plain.parent(reference)));
    this.#plainFamilies.set(document.signature, family);
    return family;
  }

  #overlaysOn({ id }: Entry): readonly Overlay[] {
    return overlaysOn(this.after.environments, this.environment, platformOf(id));
  }

  #current(id: string): Entry {
    const slot = this.after.entries.slotOf(id) as number;
    return (this.#entries.at(slot) ?? this.after.entries.at(slot)) as Entry;
  }

  #previous(slot: number): Entry | undefined {
    return this.#old.at(slot) ?? (this.#existed ? this.before.entries.at(slot) : undefined);
  }

  #remember(before: Entry, after: Entry, family: Family | undefined, outcome: Outcome): void {
    const delta =
      outcome === family ? family?.deltaOf(after.document) : (outcome as ObjectDelta | undefined);
    this.#changes.set(after, (this.#changes.get(after) ?? new Map()).set(before, delta));
  }

  readonly #changeOf: ChangeOfParent = (before, after, tree) =>
    this.#findChange(before, after, tree);

  *#findChange(before: Entry, after: Entry, tree: Tree): Task<ObjectDelta | undefined> {
    if (before === after) return undefined;
    const [id] = splitEnvironment(after.id);
    const slot = this.after.entries.slotOf(id) as number;
    if (before === this.before.entries.at(slot) && after === this.after.entries.at(slot))
      return this.plain.deltas.get(id, tree) as ObjectDelta | undefined;
    if (before === this.#previous(slot) && after === this.#entries.at(slot))
      return this.#deltas.get(id, tree) as ObjectDelta | undefined;
    if (tree === 'filled' && needsRefill(before, after))
      return yield* compareTrees(before, after, tree);
    if (!this.#changes.get(after)?.has(before))
      this.#remember(before, after, undefined, yield* compareTrees(before, after, 'merged'));
    return this.#changes.get(after)?.get(before);
  }
}
