import { StemmaError } from '../../core/errors.js';
import { findExposure } from '../../core/exposure.js';
import { isDocument } from '../../core/kinds/index.js';
import type { Actor } from '../../core/model/actor.js';
import { isOverlayId } from '../../core/model/changes.js';
import { compileDocument } from '../../core/model/compile.js';
import { pointerTo } from '../../core/model/document.js';
import { missingPlatform } from '../../core/model/miss.js';
import { checkPlatformName, splitFacet } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { mayEnter, mayRead, mayWrite } from '../../core/model/tokens.js';
import type { Write } from '../../core/model/writes.js';
import { notFound } from '../../core/read.js';
import { Refusal } from '../../core/refusal.js';
import type { Viewer } from '../../core/visibility.js';
import { isObject } from '../../json/value.js';
import type { StoredToken } from '../../store/tokens.js';
import type { Task } from '../../support/task.js';
import { quote } from '../../support/text.js';

export type Identity = Omit<StoredToken, 'hash' | 'createdAt'>;

/** Who is asking, and what they may do. */
export class Caller implements Viewer {
  readonly canRead: (facet: string) => boolean;
  readonly canWrite: (facet: string) => boolean;
  readonly holds: (environment: string) => boolean;
  readonly seesAll: boolean;
  readonly #readsEveryPlatform: boolean;
  readonly isAdmin: boolean;
  readonly actor: Actor;

  /**
   * @param isLive Whether the credentials still hold; a stream or a slow upload outlasts its check.
   * @param isPublic Whether it stands for anyone at all.
   */
  constructor(
    readonly identity: Identity,
    readonly isLive: () => boolean,
    readonly isPublic = false,
  ) {
    const { name, admin, read, write, environments, overlaysOnly } = identity;
    this.actor = {
      name,
      labels: [`token:${name}`],
      rights: [{ admin, read, write, environments, overlaysOnly }],
    };
    this.canRead = (facet) => mayRead(identity, facet);
    this.canWrite = (facet) => mayWrite(identity, facet);
    this.holds = (environment) => mayEnter(identity, environment);
    this.isAdmin = admin;
    this.#readsEveryPlatform = admin || read === '*' || write === '*';
    this.seesAll = admin || (this.#readsEveryPlatform && environments === '*');
  }

  requireLive(): void {
    if (!this.isLive())
      throw new StemmaError('unauthorized', 'the credentials of this request have lapsed');
  }

  /** A platform that it may not read is answered just as one that does not exist. */
  requireRead(facet: string): void {
    if (this.canRead(facet)) return;
    const [platform, environment] = splitFacet(facet);
    if (this.canRead(platform))
      throw this.#forbidden(`has no rights in the environment ${environment}`);
    checkPlatformName(platform);
    throw notFound(missingPlatform(platform));
  }

  requireWrite(facet: string): void {
    this.requireRead(facet);
    if (this.canWrite(facet)) return;
    const isShared = this.identity.overlaysOnly && !isOverlayId(facet);
    throw this.#forbidden(
      isShared
        ? `writes only overlays, not the versions of ${facet}`
        : `may read ${facet}, but not write it`,
    );
  }

  /** @param owners Of some records, as `ownersOf` gives them. */
  requireWriteOfAll(owners: readonly string[] | null): void {
    if (owners === null) this.requireAdmin();
    for (const facet of owners ?? []) {
      const [platform, environment] = splitFacet(facet);
      // The caller need not have named it, and is not to learn where there is an overlay.
      if (environment !== undefined && this.canRead(platform) && !this.holds(environment))
        throw this.#forbidden(
          `lacks an environment in which this would change an overlay of ${platform}`,
        );
      this.requireWrite(facet);
    }
  }

  requireWriteOfSomething(): void {
    if (!this.isAdmin && this.identity.write.length === 0) throw this.#forbidden('may only read');
  }

  requireReadOfEverything(): void {
    if (!this.#readsEveryPlatform) throw this.#forbidden('may not read every platform');
  }

  requireAdmin(): void {
    if (!this.identity.admin) throw this.#forbidden("is not an admin's");
  }

  /** Saving a document copies its parents' values into a place that the caller can read. */
  *requireReadOfParents(snapshot: Snapshot, writes: readonly Write[]): Task<void> {
    if (this.#readsEveryPlatform && [...snapshot.environments.keys()].every(this.holds)) return;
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
          reason: `${reason}, or the token ${quote(this.identity.name)} lacks the right to read it`,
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

  #forbidden(reason: string): StemmaError {
    return new StemmaError('forbidden', `the token ${quote(this.identity.name)} ${reason}`);
  }
}
