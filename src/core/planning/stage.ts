import { equal } from '../../json/equal.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { missingPlatform } from '../model/miss.js';
import { checkPlatformName, formatId, versionOf } from '../model/names.js';
import { DEFAULT_SCHEME, type PlatformScheme, schemeNamed } from '../model/schemes.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import { currentValue, platformValue, type Write } from '../model/writes.js';
import { notFound } from '../read.js';

/** What a person asks for. `put` creates its platform and version as needed. */
export type Change<Content = JsonObject> =
  | {
      readonly op: 'put';
      readonly platform: string;
      readonly version: string;
      readonly content: Content;
    }
  | { readonly op: 'delete'; readonly platform: string; readonly version?: string }
  | {
      readonly op: 'platform';
      readonly platform: string;
      readonly scheme?: string;
      /** Listed, unpublished, unless they exist already. */
      readonly versions?: readonly string[];
    };

export interface Staged {
  /** All that was asked for. */
  readonly wanted: readonly Write[];
  /** Those of them that alter something. */
  readonly writes: readonly Write[];
}

/** Applies changes in order, and gives the difference that they make as writes. */
export function* stage(snapshot: Snapshot, changes: readonly Change[]): Task<Staged> {
  const drafts = new Map<string, PlatformDraft>();
  const schemes = declaredSchemes(changes);
  for (const change of changes) {
    const { platform } = change;
    const draft =
      drafts.get(platform) ?? new PlatformDraft(snapshot, platform, schemes.get(platform));
    drafts.set(platform, draft);
    draft.apply(change);
    yield;
  }

  const writes: Write[] = [];
  const wanted: Write[] = [];
  for (const draft of drafts.values()) {
    for (const write of draft.writes()) {
      wanted.push(write);
      if (alters(snapshot, write)) writes.push(write);
      yield;
    }
  }
  return { wanted, writes };
}

export function alters(snapshot: Snapshot, { kind, key, value }: Write): boolean {
  return !equal(currentValue(snapshot, kind, key), value);
}

/** Read first, since a platform may be declared after the versions that are put in it. */
function declaredSchemes(changes: readonly Change[]): Map<string, PlatformScheme> {
  const schemes = new Map<string, PlatformScheme>();
  for (const change of changes) {
    if (change.op === 'platform' && change.scheme !== undefined) {
      schemes.set(change.platform, schemeNamed(change.scheme));
    }
  }
  return schemes;
}

/** One platform, as the changes so far have left it. */
class PlatformDraft {
  readonly #scheme: PlatformScheme;
  readonly #versions = new Map<string, JsonValue | undefined>();
  #exists: boolean;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly name: string,
    declared: PlatformScheme | undefined,
  ) {
    checkPlatformName(name);
    const platform = findPlatform(snapshot, name);
    this.#scheme = platform?.scheme ?? declared ?? schemeNamed(DEFAULT_SCHEME);
    this.#exists = platform !== undefined;
  }

  apply(change: Change): void {
    switch (change.op) {
      case 'put':
        this.#versions.set(this.#idOf(change.version), change.content);
        this.#exists = true;
        break;
      case 'platform':
        this.#requireScheme(change.scheme ?? this.#scheme.name);
        for (const id of (change.versions ?? []).map((version) => this.#idOf(version))) {
          if (!this.#has(id)) this.#versions.set(id, null);
        }
        this.#exists = true;
        break;
      case 'delete':
        if (!this.#exists) throw notFound(missingPlatform(this.name));
        if (change.version === undefined) this.#deleteAll();
        else this.#delete(change.version);
        break;
      default:
        throw new StemmaError('invalid_request', '"op" must be "put", "delete" or "platform"');
    }
  }

  *writes(): Iterable<Write> {
    const value = this.#exists ? platformValue(this.#scheme) : undefined;
    yield { kind: 'platform', key: this.name, value };
    for (const [key, value] of this.#versions) yield { kind: 'version', key, value };
  }

  #idOf(version: string): string {
    try {
      return formatId(this.name, this.#scheme.parseVersion(version));
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
      const details = { id: formatId(this.name, version) };
      throw new StemmaError(error.code, `${this.name}: ${error.message}`, details);
    }
  }

  #has(id: string): boolean {
    if (this.#versions.has(id)) return this.#versions.get(id) !== undefined;
    return this.snapshot.entries.has(id);
  }

  #requireScheme(wanted: string): void {
    if (wanted === this.#scheme.name) return;
    throw new StemmaError(
      'scheme_conflict',
      `${this.name} uses the ${this.#scheme.name} scheme, which cannot change to ${quote(wanted)}`,
    );
  }

  #delete(text: string): void {
    const id = this.#idOf(text);
    if (!this.#has(id)) {
      throw notFound({ reason: `${this.name} has no version ${versionOf(id)}`, nearest: [] });
    }
    this.#versions.set(id, undefined);
  }

  #deleteAll(): void {
    const listed = findPlatform(this.snapshot, this.name)?.listed ?? [];
    const ids = [...this.#versions.keys(), ...listed.map((each) => formatId(this.name, each))];
    for (const id of ids) this.#versions.set(id, undefined);
    this.#exists = false;
  }
}
