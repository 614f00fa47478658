import type { Delta } from '../../json/delta.js';
import { requireObject } from '../../json/errors.js';
import { Packed } from '../../json/packed.js';
import type { JsonObject } from '../../json/value.js';
import { mapTask, sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { KINDS, staysInMemory } from '../kinds/index.js';
import { compileDocument } from '../model/compile.js';
import { type Document, referencesOf, UNPUBLISHED } from '../model/document.js';
import { Entries } from '../model/entries.js';
import { type Environments, findOverlay } from '../model/environment.js';
import type { EnvironmentName } from '../model/ids.js';
import { platformOf } from '../model/names.js';
import { pack } from '../model/packing.js';
import { Shapes } from '../model/shapes.js';
import { entryOf, overlaidEntry, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import type { Entry } from '../output/entry.js';
import { AffectedEnvironments } from './affected-environments.js';
import { type Cascade, cascade } from './cascade.js';
import { Deltas } from './deltas.js';
import { updateEnvironments } from './environments.js';
import { updateListings } from './listings.js';
import { type Overlaid, Overlaying } from './overlaying.js';
import { relink, type WrittenDocuments } from './relink.js';
import { updateSecrets } from './secrets.js';
import { settingsAfter, vocabularyOf, withRereads } from './settings.js';

export interface Plan {
  readonly before: Snapshot;
  readonly after: Snapshot;
  readonly writes: readonly Write[];
  /** The plain ids whose output differs, appeared or vanished, sorted. */
  readonly changed: readonly string[];
  /** By each of those ids, where. */
  readonly deltas: Deltas;
  /** The slots of the plain entries that it reaches, whether or not their outputs change. */
  readonly renewed: readonly number[];
  /** By the name of each environment in which an overlay has a part in the commit. */
  readonly overlaid: ReadonlyMap<string, Overlaid>;
}

export function emptyPlan(snapshot: Snapshot): Plan {
  return {
    before: snapshot,
    after: snapshot,
    writes: [],
    changed: [],
    deltas: new Deltas(Entries.NONE),
    renewed: [],
    overlaid: new Map(),
  };
}

/** A part of a store. All else is left as it was, so only that part of the result is right. */
export interface Within {
  /** With all their ancestors, and all that is written. */
  readonly ids: ReadonlySet<string>;
  readonly environments: ReadonlySet<string | undefined>;
}

/**
 * The snapshot that the writes lead to, or a `StemmaError` if it would break a rule. The cost is in
 * proportion to what the writes affect. Committing, loading a store and resolving files all use it.
 */
export function* plan(
  before: Snapshot,
  writes: readonly Write[],
  { revision = before.revision + 1, within }: { revision?: number; within?: Within } = {},
): Task<Plan> {
  return yield* withOutputs(yield* linkUp(before, writes), revision, within);
}

function* withOutputs(linked: Linked, revision: number, within?: Within): Task<Plan> {
  const { before, writes, listings, written, relinked, records } = linked;
  const { environments, overlays, overlayLinks, moved, secrets } = linked;
  const plain = yield* cascade(before.entries, relinked, written, secrets, within?.ids);

  const { platforms, rules } = listings;
  const { entries, deltas, renewed } = plain;
  let { sources } = before;
  for (const { kind, key, value } of writes) {
    if (kind === 'source')
      sources = value === undefined ? sources.delete(key) : sources.set(key, value);
    if (isPauseDue()) yield;
  }
  const next = {
    revision,
    settings: linked.settings,
    platforms,
    entries,
    links: relinked.links,
    environments,
    overlayLinks,
    sources,
    secrets: secrets.all,
    rules,
    records,
  };
  const affecting = [
    ...overlays.keys(),
    ...secrets.overlaid,
    ...moved.flatMap(({ users }) => [...users]),
  ];
  const overlaid = yield* overlayAll(before, next, plain, written, affecting, within);
  const after = { ...next, environments: withEntries(environments, overlaid) };
  return {
    before,
    after,
    writes,
    changed: yield* sortedTexts(deltas.ids),
    deltas,
    renewed,
    overlaid,
  };
}

type Linked = ReturnType<typeof linkUp> extends Task<infer Result> ? Result : never;

/** All of a plan but its outputs: what is listed, and what each reference selects. */
function* linkUp(before: Snapshot, writes: readonly Write[]) {
  const listings = yield* updateListings(before, writes);
  const settings = settingsAfter(before, writes);
  const read = yield* withRereads(before, writes);
  const written = yield* compileDocuments(read, { ...listings, settings });
  const relinked = yield* relink(versionsIn(before), listings, written);
  const records = updateRecords(before, writes);
  const secrets = yield* updateSecrets(before, listings, writes);
  const declared = yield* updateEnvironments(
    before,
    { ...listings, records, settings, secrets: secrets.all },
    read,
  );
  const { links, moved } = yield* relink(overlaysIn(before), listings, declared.overlays);
  return {
    before,
    writes,
    settings,
    secrets,
    listings,
    written,
    relinked,
    records,
    ...declared,
    overlayLinks: links,
    moved,
  };
}

/** The same plan, also making some writes of simple kinds. */
export function withRecords<Planned extends Plan>(
  planned: Planned,
  writes: readonly Write[],
): Planned {
  if (writes.length === 0) return planned;
  const after = { ...planned.after, records: updateRecords(planned.after, writes) };
  return { ...planned, after, writes: planned.writes.concat(writes) };
}

function updateRecords({ records }: Snapshot, writes: readonly Write[]): Snapshot['records'] {
  return writes.reduce((all, write) => {
    const { kind, key, value } = write;
    if (!KINDS.get(kind)?.isSimple) return all;
    const isKept = value !== undefined && staysInMemory(write);
    return isKept ? all.setIn([kind, key], value) : all.deleteIn([kind, key]);
  }, records);
}

/** Where the output of a plain id changed, as it is seen in an environment or, with none, plainly. */
export function deltaIn(
  planned: Plan,
  id: string,
  environment: EnvironmentName | undefined,
): Delta | undefined {
  return environment === undefined || standsFor(planned, id, environment)
    ? planned.deltas.get(id)
    : planned.overlaid.get(environment)?.deltas.get(id);
}

/** Whether the plain output is also that of an environment, both before and after. */
export function standsFor(
  { before, after }: Plan,
  id: string,
  environment: EnvironmentName,
): boolean {
  return !overlaidEntry(before, id, environment) && !overlaidEntry(after, id, environment);
}

function* overlayAll(
  before: Snapshot,
  after: Snapshot,
  plain: Cascade,
  written: WrittenDocuments,
  overlays: readonly string[],
  within: Within | undefined,
): Task<Map<string, Overlaid>> {
  const overlaid = new Map<string, Overlaid>();
  if (before.environments.size + after.environments.size === 0) return overlaid;
  const affected = yield* AffectedEnvironments.of(before, after, plain, overlays);
  const deleted = yield* mapTask(written, ([id, document]) =>
    document ? undefined : before.entries.slotOf(id),
  );
  const shared = { within: within?.ids, leaves: new Uint8Array(after.entries.slotCount) };
  for (const [name, environment] of new Map([...before.environments, ...after.environments])) {
    if (within?.environments.has(name) === false) continue;
    const stays = after.environments.has(name);
    const roots = stays ? yield* affected.rootsIn(environment) : [];
    const gone = stays
      ? deleted.filter((slot) => environment.entries.at(slot))
      : environment.entries.filled();
    if (roots.length + gone.length > 0)
      overlaid.set(
        name,
        yield* new Overlaying(before, after, plain, environment).run(roots, gone, shared),
      );
    if (isPauseDue()) yield;
  }
  return overlaid;
}

function withEntries(environments: Environments, overlaid: Plan['overlaid']): Environments {
  const renewed = new Map(environments);
  for (const [name, { entries }] of overlaid) {
    const environment = environments.get(name);
    if (environment) renewed.set(name, { ...environment, entries });
  }
  return renewed;
}

function versionsIn({ links, entries }: Snapshot) {
  return { links, documentOf: (id: string) => entries.get(id)?.document };
}

function overlaysIn({ overlayLinks: links, environments }: Snapshot) {
  return { links, documentOf: (id: string) => findOverlay(environments, id)?.saved };
}

/**
 * Plans only as much as it takes to read these ids in these environments.
 *
 * @param later The part is then also large enough for those writes on that later state.
 */
export function* planPart(
  before: Snapshot,
  writes: readonly Write[],
  { ids, environments }: { ids: Iterable<string>; environments: Within['environments'] },
  later = { snapshot: before, writes },
): Task<{ after: Snapshot; within: Within }> {
  const linked = yield* linkUp(before, writes);
  const isRelinked =
    later.writes !== writes ||
    (['links', 'overlayLinks', 'platforms'] as const).some(
      (part) => before[part] !== later.snapshot[part],
    );
  const states = isRelinked ? [linked, yield* linkUp(later.snapshot, later.writes)] : [linked];
  const within = {
    ids: yield* ancestorsOf([...ids, ...linked.written.keys()], states),
    environments,
  };
  return { after: (yield* withOutputs(linked, before.revision + 1, within)).after, within };
}

function* ancestorsOf(ids: readonly string[], states: readonly Linked[]): Task<Set<string>> {
  const ancestors = new Set(ids);
  const platforms = new Set<string>();
  for (const id of ancestors) {
    const platform = platformOf(id);
    const isFirst = platforms.size < platforms.add(platform).size;
    for (const { before, written, relinked, environments, overlayLinks } of states) {
      const document = written.has(id) ? written.get(id) : before.entries.get(id)?.document;
      for (const { text } of referencesOf(document ?? UNPUBLISHED))
        ancestors.add(relinked.links.targetOf(text));
      for (const { overlays } of isFirst ? environments.values() : [])
        for (const { text } of referencesOf(overlays.get(platform)?.saved ?? UNPUBLISHED))
          ancestors.add(overlayLinks.targetOf(text));
    }
    if (isPauseDue()) yield;
  }
  return ancestors;
}

/** The entry that an id would have after the writes. Its heirs are not looked at. */
export function* preview(before: Snapshot, writes: readonly Write[], id: string): Task<Entry> {
  return entryOf(
    (yield* planPart(before, writes, { ids: [id], environments: new Set() })).after,
    id,
  );
}

function* compileDocuments(
  writes: readonly Write[],
  state: Pick<Snapshot, 'platforms' | 'settings'>,
): Task<WrittenDocuments> {
  function* compile(id: string, content: JsonObject): Task<Document> {
    return pack(yield* compileDocument(id, content, vocabularyOf(state, platformOf(id))), content);
  }
  const shapes = new Shapes();
  const documents = new Map<string, Document | undefined>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'version') continue;
    if (value === undefined) documents.set(key, undefined);
    else if (value === null) documents.set(key, UNPUBLISHED);
    else if (value instanceof Packed) {
      const shape = shapes.of(value);
      const known = shape.documentOf(key, value);
      documents.set(key, known ?? shape.learn(key, value, yield* compile(key, value)));
    } else documents.set(key, yield* compile(key, requireObject(value)));
    // Finding the shape of a long text is no small step.
    if (isPauseDue() || (value instanceof Packed && value.text.length > 1024)) yield;
  }
  return documents;
}
