import { formatPointer } from '../../json/pointer.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { mapTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type * as wire from '../../wire/insight.js';
import { pointerTo } from '../model/document.js';
import { BENEATH, layersOf } from '../model/environment.js';
import { splitEnvironment } from '../model/names.js';
import type { Entry } from '../output/entry.js';
import type { Located } from '../read.js';
import { sees, type Viewer } from '../visibility.js';
import { budgetFor } from './budget.js';
import { conditionsOf } from './conditions.js';
import { type Origin, originsOf, sourcesIn, type Trail } from './origins.js';
import { templatesOf } from './templates.js';

/** The names of an item's fields, and its punctuation. */
const BYTES_PER_ITEM = 50;

type Named = Pick<Located, 'id' | 'entry'>;
type Leaf = wire.Explanation['values'][number];
type Mention = wire.Explanation['references'][number];

/** For a reader from whom nothing is hidden, no id is `null`. */
export interface Explanation<Id = string> {
  readonly id: string;
  /** Present if the output has values with cases. */
  readonly conditions?: readonly wire.Condition[];
  readonly references: readonly (Omit<Mention, 'selected'> & { readonly selected: Id })[];
  readonly values: readonly (Omit<Leaf, 'source' | 'overrides' | 'items'> & {
    readonly source: Id;
    /** For an array that was built with a spread, who gave each item. */
    readonly items?: readonly Id[];
    /** The ids whose value at this place it replaced, nearest first. */
    readonly overrides: readonly Id[];
  })[];
}

export function* explain({ id, entry }: Named, viewer: Viewer): Task<wire.Explanation> {
  const spend = budgetFor(`the explanation of ${id}`);
  let references: Mention[] = [];
  for (const layer of layersOf(entry)) {
    const { uses, overlay } = layer.document;
    if (overlay && !sees(viewer, overlay)) continue;
    const mentions = yield* mapTask(uses, ({ site, mention, reference: { text } }) => {
      if (text === BENEATH) return undefined;
      const path = pointerTo(site);
      spend(path.length + BYTES_PER_ITEM);
      const selected = shown(viewer, splitEnvironment(layer.parent(text).id)[0]);
      return { path, reference: mention, selected, ...(overlay && { overlay }) };
    });
    references = references.concat(mentions);
  }
  const values: Leaf[] = [];
  const templates = yield* templatesOf(entry, spend);
  const conditions = yield* forEachLeaf(entry, viewer, spend, templates, (leaf) =>
    values.push(leaf),
  );
  return { id, references, values, ...(conditions.length > 0 && { conditions }) };
}

/** An explanation that is little larger than its output, for showing the two together. */
export function* annotate({ id, entry }: Named, viewer: Viewer): Task<wire.Annotated> {
  const runs: (Pick<Leaf, 'source' | 'overrides'> & { count: number })[] = [];
  const spend = budgetFor(`the explanation of ${id}`);
  const templates = [...(yield* templatesOf(entry, spend)).values()];
  const conditions = yield* forEachLeaf(
    entry,
    viewer,
    spend,
    undefined,
    ({ source, overrides }) => {
      const last = runs.at(-1);
      const isSame =
        last?.source === source &&
        last.overrides.length === overrides.length &&
        last.overrides.every((each, index) => each === overrides[index]);
      if (isSame) last.count++;
      else runs.push({ count: 1, source, overrides });
    },
  );
  return {
    id,
    output: yield* entry.build(),
    runs,
    ...(templates.length > 0 && { templates }),
    ...(conditions.length > 0 && { conditions }),
  };
}

/** A leaf is a scalar, an array or an empty object. Gives the values that have cases. */
function* forEachLeaf(
  entry: Entry,
  viewer: Viewer,
  spend: (bytes: number) => void,
  templates: ReadonlyMap<string, wire.Templated> | undefined,
  visit: (leaf: Leaf) => void,
): Task<wire.Condition[]> {
  const origins = yield* originsOf(entry);
  const conditions = yield* conditionsOf(entry, origins, (id) => shown(viewer, id), spend);
  // Neighbours mostly share their trail, which can be as long as all the mentions.
  let last: { trail: Trail; above: readonly string[]; sources: readonly string[] } | undefined;

  function* walk(
    object: JsonObject,
    parent: Origin,
    pointer: string,
    above: readonly string[],
    around?: wire.Templated,
  ): Task<void> {
    for (const [key, value] of object) {
      const origin = parent.members?.get(key) as Origin;
      const path = pointer + formatPointer([key]);
      // Each leaf of an object that one placeholder gives has that template.
      const templated = around ?? templates?.get(path);
      const trail = origin.replaced;
      if (last?.trail !== trail || last.above !== above)
        last = { trail, above, sources: yield* sourcesIn(trail, above) };
      const replaced = last.sources;
      if (isObject(value) && value.size > 0) {
        yield* walk(value, origin, path, replaced, templated);
      } else {
        const { source } = origin;
        const condition = conditions.get(path);
        const chosen = condition && (condition.cases[condition.case ?? -1] ?? condition.else);
        const giver = chosen ? chosen.source : shown(viewer, source);
        spend(path.length + BYTES_PER_ITEM + source.length * (replaced.length + 1));
        const overrides = yield* mapTask(replaced, (id) =>
          id === source || id === giver ? undefined : shown(viewer, id),
        );
        const items =
          origin.hasSpread &&
          (yield* mapTask(origin.items ?? [], (item) => {
            spend(item.source.length);
            return shown(viewer, item.source);
          }));
        if (around) spend(2 * String(around.template).length);
        visit({
          path,
          value,
          source: giver,
          overrides,
          ...(condition && { case: condition.case }),
          ...(items && { items }),
          ...(templated && { template: templated.template, uses: templated.uses }),
          ...(templated?.secrets && { secrets: templated.secrets }),
        });
      }
      if (isPauseDue()) yield;
    }
  }

  yield* walk(yield* entry.build(), origins, '', []);
  return [...conditions.values()];
}

function shown(viewer: Viewer, id: string): string | null {
  return sees(viewer, id) ? id : null;
}
