import { StemmaError } from '../../core/errors.js';
import { findExposure } from '../../core/exposure.js';
import { isDocument } from '../../core/kinds/index.js';
import { type Actor, viewerOf, writesTo } from '../../core/model/actor.js';
import { isOverlayId } from '../../core/model/changes.js';
import { compileDocument } from '../../core/model/compile.js';
import { pointerTo } from '../../core/model/document.js';
import type { PlatformInEnv } from '../../core/model/ids.js';
import { missingPlatform } from '../../core/model/miss.js';
import { checkPlatformName, splitPlatformInEnv } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { onlyRights, type Rights, rightsFor } from '../../core/model/tokens.js';
import type { Write } from '../../core/model/writes.js';
import { notFound } from '../../core/read.js';
import { Refusal } from '../../core/refusal.js';
import type { Viewer } from '../../core/visibility.js';
import { isObject } from '../../json/value.js';
import type { StoredToken } from '../../store/tokens.js';
import type { Task } from '../../support/task.js';
import { quote } from '../../support/text.js';

export type Identity = Omit<StoredToken, 'hash' | 'createdAt'>;

export const EVERYTHING = { read: '*', write: '*', admin: true, expiresAt: null } as const;

const ONLY_PLANS = 'may only make dry runs';

interface CallerOptions {
  /** Whether it stands for anyone at all. */
  readonly isPublic?: boolean;
  readonly grants?: readonly string[];
  /** By default, that of a token with the rights of the identity. */
  readonly actor?: Actor;
  readonly isDryRun?: boolean;
}

function tokenActor(identity: Identity): Actor {
  return {
    name: identity.name,
    // No policy can name this label, so a token for planning never counts as an approver.
    labels: [`${identity.planOnly ? 'planner' : 'token'}:${identity.name}`],
    rights: [onlyRights(identity)],
  };
}

/** Who is asking, and what they may do. */
export class Caller implements Viewer {
  readonly canRead: (platformInEnv: PlatformInEnv) => boolean;
  readonly canWrite: (platformInEnv: PlatformInEnv) => boolean;
  readonly holds: (environment: string) => boolean;
  readonly seesAll: boolean;
  readonly #readsEveryPlatform: boolean;
  readonly isPublic: boolean;
  /** If its rights come from grants, their ids. */
  readonly grants: readonly string[] | undefined;
  readonly isAdmin: boolean;
  /** With the rights that it has in this request. */
  readonly actor: Actor;
  /** As its token or its grants give them. */
  readonly givenRights: readonly Rights[];

  /** @param isLive Whether the credentials still hold; a stream or a slow upload outlasts its check. */
  constructor(
    readonly identity: Identity,
    readonly isLive: () => boolean,
    private readonly options: CallerOptions = {},
  ) {
    const {
      isPublic = false,
      grants,
      actor: given = tokenActor(identity),
      isDryRun = false,
    } = options;
    const actor = { ...given, rights: given.rights.map((each) => rightsFor(each, isDryRun)) };
    this.givenRights = given.rights;
    const viewer = viewerOf(actor);
    this.actor = actor;
    this.isPublic = isPublic;
    this.grants = grants;
    this.canRead = viewer.canRead;
    this.holds = viewer.holds;
    this.isAdmin = viewer.isAdmin;
    this.seesAll = viewer.seesAll;
    this.canWrite = (platformInEnv) => writesTo(actor, platformInEnv);
    this.#readsEveryPlatform = actor.rights.some(
      ({ admin, read, write }) => admin || read === '*' || write === '*',
    );
  }

  /** The same caller in a request that stores nothing, where rights that are for planning count. */
  inDryRun(): Caller {
    if (!this.givenRights.some(({ planOnly }) => planOnly)) return this;
    return new Caller(this.identity, this.isLive, { ...this.options, isDryRun: true });
  }

  /** Before a commit that is to be stored. */
  requireNoDryRunRights(): void {
    if (this.options.isDryRun) throw this.#forbidden(ONLY_PLANS);
  }

  /** For what takes no right to write, but has an effect: approving, steering, commenting, refusing. */
  requireMayAct(): void {
    if (this.givenRights.every(({ planOnly }) => planOnly)) throw this.#forbidden(ONLY_PLANS);
  }

  /** Anyone at the provider can sign on, and must learn nothing by that alone. */
  requireSomeRight(): void {
    if (this.actor.rights.length === 0) throw this.#forbidden('has no grant; ask an admin for one');
  }

  requireLive(): void {
    if (!this.isLive())
      throw new StemmaError('unauthorized', 'the credentials of this request have lapsed');
  }

  /** A platform that it may not read is answered just as one that does not exist. */
  requireRead(platformInEnv: PlatformInEnv): void {
    if (this.canRead(platformInEnv)) return;
    const [platform, environment] = splitPlatformInEnv(platformInEnv);
    if (this.canRead(platform))
      throw this.#forbidden(`has no rights in the environment ${environment}`);
    checkPlatformName(platform);
    throw notFound(missingPlatform(platform));
  }

  requireWrite(platformInEnv: PlatformInEnv): void {
    this.requireRead(platformInEnv);
    if (this.canWrite(platformInEnv)) return;
    if (this.inDryRun().canWrite(platformInEnv)) throw this.#forbidden(ONLY_PLANS);
    const isShared =
      this.actor.rights.some(({ overlaysOnly }) => overlaysOnly) && !isOverlayId(platformInEnv);
    throw this.#forbidden(
      isShared
        ? `writes only overlays, not the versions of ${platformInEnv}`
        : `may read ${platformInEnv}, but not write it`,
    );
  }

  /** @param owners Of some records, as `ownersOf` gives them. */
  requireWriteOfAll(owners: readonly string[] | null): void {
    if (owners === null) this.requireAdmin();
    for (const platformInEnv of owners ?? []) {
      const [platform, environment] = splitPlatformInEnv(platformInEnv);
      // The caller need not have named it, and is not to learn where there is an overlay.
      if (environment !== undefined && this.canRead(platform) && !this.canRead(platformInEnv))
        throw this.#forbidden(
          `lacks an environment in which this would change an overlay of ${platform}`,
        );
      this.requireWrite(platformInEnv);
    }
  }

  get writesSomething(): boolean {
    return this.isAdmin || this.actor.rights.some(({ write }) => write.length > 0);
  }

  requireWriteOfSomething(): void {
    if (!this.writesSomething)
      throw this.#forbidden(this.inDryRun() === this ? 'may only read' : ONLY_PLANS);
  }

  requireReadOfEverything(): void {
    if (!this.#readsEveryPlatform) throw this.#forbidden('may not read every platform');
  }

  /** @param why Ends the message, where it is not plain what takes an admin. */
  requireAdmin(why = ''): void {
    if (!this.isAdmin)
      throw this.#forbidden((this.grants ? 'is not an admin' : "is not an admin's") + why);
  }

  /** Saving a document copies its parents' values into a place that the caller can read. */
  *requireReadOfParents(snapshot: Snapshot, writes: readonly Write[]): Task<void> {
    if (this.seesAll || (this.#readsEveryPlatform && snapshot.environments.size === 0)) return;
    for (const { key: id, value } of writes.filter(isDocument)) {
      if (!isObject(value)) continue;
      const document = yield* compileDocument(id, value);
      const use = document.uses.find(({ reference }) => !this.canRead(reference.platform));
      if (use) {
        const { reference } = use;
        const path = pointerTo(use.site);
        // The words depend on the token alone, so they do not tell whether the platform exists.
        const { reason, nearest } = missingPlatform(reference.platform);
        throw new Refusal({
          code: 'unresolved_reference',
          id,
          path,
          reference: use.mention,
          reason: `${reason}, or ${this.#subject} lacks the right to read it`,
          nearest,
        });
      }
      const exposing = yield* findExposure(snapshot, id, document, this);
      if (exposing) {
        const { mention, reference } = exposing;
        throw this.#forbidden(
          `cannot add the reference ${quote(mention)} to ${id}: it would take in ${reference.platform} in an environment that the token lacks`,
        );
      }
      yield;
    }
  }

  get #subject(): string {
    const { name, person, sessionOf } = this.identity;
    return person && sessionOf === person.id ? quote(name) : `the token ${quote(name)}`;
  }

  #forbidden(reason: string): StemmaError {
    return new StemmaError('forbidden', `${this.#subject} ${reason}`);
  }
}
