import type { Map as PersistentMap } from 'immutable';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import type { Vocabulary } from '../conditions/tests.js';
import { StemmaError } from '../errors.js';
import type { Entry } from '../output/entry.js';
import { compileDocument } from './compile.js';
import { directiveOf, EXTENDS } from './directives.js';
import { type Document, inside, pointerTo, type Use } from './document.js';
import type { EnvironmentName, PlatformName } from './ids.js';
import { splitEnvironment, splitPlatformInEnv } from './names.js';
import type { Slots } from './slots.js';

export const MOST_ENVIRONMENTS = 64;

/** A second set of entries over the same documents, holding only those that an overlay takes part in. */
export interface Environment {
  readonly name: EnvironmentName;
  readonly parent: EnvironmentName | undefined;
  /** Its topmost ancestor first, and itself last. */
  readonly lineage: readonly EnvironmentName[];
  /** Its own, by platform. */
  readonly overlays: PersistentMap<PlatformName, Overlay>;
  /** In the slots of the plain entries, which stand for all the rest. */
  readonly entries: Slots<Entry>;
}

export type Environments = ReadonlyMap<EnvironmentName, Environment>;

export interface Overlay {
  readonly saved: Document;
  /** The same, extending `BENEATH` first. So it is resolved and followed as any document is. */
  readonly laid: Document;
}

/** The reference by which an overlay extends what it is laid over. Nobody can write it. */
export const BENEATH = '';

const USE_OF_BENEATH: Use = {
  reference: { text: BENEATH, platform: '', selector: '' },
  mention: BENEATH,
  site: undefined,
  needs: 'an object',
};

export function* compileOverlay(
  id: string,
  content: JsonObject,
  vocabulary: Vocabulary | undefined,
): Task<Overlay> {
  const saved = yield* compileDocument(id, content, vocabulary);
  const [platform] = splitPlatformInEnv(id);
  const own = saved.uses.find(({ reference }) => reference.platform === platform);
  if (own) {
    const path = pointerTo(inside(own.site, EXTENDS));
    const message = `${id} at ${quote(path)}: an overlay cannot reference its own platform, since it is laid over every version of that`;
    throw new StemmaError('invalid_directive', message, { id, path });
  }
  const extended = new Map<string, JsonValue>();
  for (const [key, value] of saved.body) {
    extended.set(key, value);
    if (isPauseDue()) yield;
  }
  extended.set(EXTENDS, [BENEATH, ...directiveOf(content, EXTENDS)]);
  return {
    saved,
    laid: {
      ...saved,
      body: extended,
      outline: extended,
      uses: [USE_OF_BENEATH, ...saved.uses],
      overlay: id,
    },
  };
}

/** @param place The start of the message, where it is not plain what named it. */
export function requireEnvironment(
  environments: Environments,
  name: string,
  place = '',
): Environment {
  const environment = environments.get(name);
  if (environment) return environment;
  const known =
    environments.size > 0 ? `; there are ${listSome([...environments.keys()].sort())}` : '';
  const hint = /^(v\d|latest$)/.test(name) ? `; a version follows "/", not "@"` : known;
  throw new StemmaError('not_found', `${place}there is no environment ${quote(name)}${hint}`);
}

/** Whether an environment is among those named or their descendants. Naming none means everywhere. */
export function appliesIn(
  names: readonly string[] | undefined,
  environments: Environments,
  environment: EnvironmentName | undefined,
): boolean {
  if (!names?.length) return true;
  return environments.get(environment ?? '')?.lineage.some((name) => names.includes(name)) === true;
}

export function findOverlay(environments: Environments, id: string): Overlay | undefined {
  const [platform, name = ''] = splitPlatformInEnv(id);
  return environments.get(name)?.overlays.get(platform);
}

/** Those that apply to a platform in an environment, in the order in which they do. */
export function overlaysOn(
  environments: Environments,
  { lineage }: Environment,
  platform: PlatformName,
): Overlay[] {
  return lineage.flatMap((name) => environments.get(name)?.overlays.get(platform) ?? []);
}

/** The entry of a version's own document, and then that of each overlay on it. */
export function layersOf(entry: Entry): [Entry, ...Entry[]] {
  return entry.document.overlay ? [...layersOf(entry.parent(BENEATH)), entry] : [entry];
}

/** The version's own document, whatever is laid over it. */
export function documentOf(entry: Entry): Document {
  return layersOf(entry)[0].document;
}

/** Who wrote an entry's document: a plain id, or an overlay's. */
export function sourceOf({ id, document }: Entry): string {
  return document.overlay ?? splitEnvironment(id)[0];
}
