import { equalTask } from '../../json/equal.js';
import type { JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import type { Change, Warning, Written } from '../../wire/commits.js';
import { invalidRequest, StemmaError } from '../errors.js';
import { environment, environmentValue } from '../kinds/environment.js';
import { currentValue } from '../kinds/index.js';
import type { AdminKind } from '../kinds/kind.js';
import { platformValue } from '../kinds/platform.js';
import { secret } from '../kinds/secret.js';
import { settingsOfValue, settingsWrite } from '../kinds/settings.js';
import { sourceValue } from '../kinds/source.js';
import { findOverlay, requireEnvironment } from '../model/environment.js';
import type { EnvironmentName } from '../model/ids.js';
import { missingPlatform } from '../model/miss.js';
import {
  checkEnvironmentName,
  checkName,
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  versionOf,
} from '../model/names.js';
import { DEFAULT_SCHEME, type PlatformScheme, schemeNamed } from '../model/schemes.js';
import { secretKey } from '../model/secrets.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { notFound, requireOverlay } from '../read.js';

export interface Heading {
  readonly time?: string;
  readonly message?: string;
  readonly origin?: 'push';
  /** Why an admin passed a policy. */
  readonly override?: string;
}

export interface Prepared {
  /** All that was asked for. */
  readonly wanted: readonly Write[];
  /** Those of them that alter something. */
  readonly writes: readonly Write[];
  /** About how they were arrived at. */
  readonly warnings?: readonly Warning[];
  readonly notices?: readonly Warning[];
  /** The revision that they revert. */
  readonly undoes?: number;
  /** Whether they are those of a proposal that has all its approvals. */
  readonly isApproved?: boolean;
  /** What the log is to say of the commit, where that depends on the state. */
  readonly header?: Heading;
}

export const NO_WRITES = writing([]);

/** For writes that are known to alter something. */
export function writing(writes: readonly Write[], header?: Heading): Prepared {
  return { wanted: writes, writes, header };
}

/** Applies changes in order, and gives the difference that they make as writes. */
export function* prepare(snapshot: Snapshot, changes: readonly Change[]): Task<Prepared> {
  const drafts = new Map<string, PlatformDraft>();
  const schemes = declaredSchemes(changes);
  const environments = new Map<string, Write>();
  let settings: Write | undefined;
  for (const change of changes) {
    if (change.op === 'settings') {
      settings = settingsWrite(
        settings ? settingsOfValue(settings.value) : snapshot.settings,
        change,
      );
      continue;
    }
    if (change.op === 'environment') {
      const value = environment.parse(change.name, environmentValue(change.parent));
      environments.set(change.name, { kind: 'environment', key: change.name, value });
      continue;
    }
    const { platform } = change;
    const draft =
      drafts.get(platform) ?? new PlatformDraft(snapshot, platform, schemes.get(platform));
    drafts.set(platform, draft);
    yield* draft.apply(change);
    yield;
  }

  const wanted = [...(settings ? [settings] : []), ...environments.values()];
  for (const draft of drafts.values()) {
    for (const write of draft.writes()) {
      wanted.push(write);
      if (isPauseDue()) yield;
    }
  }
  return { wanted, writes: yield* altering(snapshot, wanted) };
}

/** Saves an admin's record or, without a value, deletes it. */
export function* prepareRecord(
  snapshot: Snapshot,
  kind: AdminKind,
  id: string,
  given: JsonValue | undefined,
): Task<Prepared> {
  checkName(id, `${kind.name} id`);
  if (given === undefined && kind.valueIn(snapshot, id) === undefined)
    throw new StemmaError('not_found', `there is no ${kind.name} ${quote(id)}`);
  const value = given && kind.parse(id, given);
  const warnings = value && kind.checkNew ? yield* kind.checkNew(snapshot, id, value) : [];
  const wanted = [{ kind: kind.name, key: id, value }];
  return { wanted, writes: yield* altering(snapshot, wanted), warnings };
}

export function prepareDeletedEnvironment({ environments }: Snapshot, name: string): Prepared {
  requireEnvironment(environments, name);
  return writing([{ kind: 'environment', key: name, value: undefined }]);
}

/** Those of the writes that alter something. */
export function* altering(snapshot: Snapshot, writes: readonly Write[]): Task<Write[]> {
  const kept: Write[] = [];
  for (const write of writes) {
    if (!(yield* equalTask(currentValue(snapshot, write), write.value))) kept.push(write);
    yield;
  }
  return kept;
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
  readonly #overlays = new Map<string, JsonValue | undefined>();
  readonly #secrets = new Map<string, JsonValue | undefined>();
  /** Of the documents that were given as text. */
  readonly #sources = new Map<string, JsonValue | undefined>();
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

  *apply(change: Change): Task<void> {
    switch (change.op) {
      case 'put':
        this.#versions.set(this.#idOf(change.version), change.content);
        this.#setSource(this.#idOf(change.version), change);
        this.#exists = true;
        break;
      case 'platform':
        this.#requireScheme(change.scheme ?? this.#scheme.name);
        for (const version of change.versions ?? []) {
          const id = this.#idOf(version);
          if (!this.#has(id)) this.#versions.set(id, null);
          if (isPauseDue()) yield;
        }
        this.#exists = true;
        break;
      case 'delete':
        if (!this.#exists) throw notFound(missingPlatform(this.name));
        if (change.version === undefined) this.#deleteAll();
        else this.#delete(change.version);
        break;
      case 'overlay':
        this.#setOverlay(change.environment, change.content ?? undefined);
        this.#setSource(formatPlatformInEnv(this.name, change.environment), change);
        break;
      case 'secret':
        this.#setSecret(secretKey(change), change.sealed ?? undefined);
        break;
      default:
        throw invalidRequest(
          '"op" must be "put", "delete", "platform", "overlay", "secret", "environment" or "settings"',
        );
    }
  }

  *writes(): Iterable<Write> {
    const value = this.#exists ? platformValue(this.#scheme) : undefined;
    yield { kind: 'platform', key: this.name, value };
    for (const [key, value] of this.#versions) yield { kind: 'version', key, value };
    for (const [key, value] of this.#overlays) yield { kind: 'overlay', key, value };
    for (const [key, value] of this.#secrets) yield { kind: 'secret', key, value };
    for (const [key, value] of this.#sources) {
      if (this.#versions.get(key) ?? this.#overlays.get(key)) yield { kind: 'source', key, value };
    }
  }

  #setSource(id: string, { source: text, format = 'json' }: Written): void {
    if (text === undefined) this.#sources.delete(id);
    else this.#sources.set(id, sourceValue({ format, text }));
  }

  #setOverlay(environment: EnvironmentName, content: JsonValue | undefined): void {
    checkEnvironmentName(environment);
    const id = formatPlatformInEnv(this.name, environment);
    const exists = this.#overlays.has(id)
      ? this.#overlays.get(id)
      : findOverlay(this.snapshot.environments, id);
    if (content === undefined && !exists) requireOverlay(this.snapshot, id);
    this.#overlays.set(id, content);
  }

  #setSecret(key: string, sealed: JsonValue | undefined): void {
    const exists = this.#secrets.has(key)
      ? this.#secrets.get(key)
      : secret.valueIn(this.snapshot, key);
    if (!sealed && !exists) throw new StemmaError('not_found', `there is no secret ${quote(key)}`);
    this.#secrets.set(key, sealed && secret.parse(key, sealed));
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
    this.#overlays.clear();
    for (const { name, overlays } of this.snapshot.environments.values())
      if (overlays.has(this.name))
        this.#overlays.set(formatPlatformInEnv(this.name, name), undefined);
    this.#secrets.clear();
    for (const there of this.snapshot.secrets.values())
      for (const each of there.get(this.name)?.values() ?? [])
        this.#secrets.set(secretKey(each), undefined);
    this.#exists = false;
  }
}
