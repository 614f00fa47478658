import { StemmaError } from '../../core/errors.js';
import { compileDocument } from '../../core/model/compile.js';
import { pointerTo } from '../../core/model/document.js';
import { missingPlatform } from '../../core/model/miss.js';
import { checkPlatformName } from '../../core/model/names.js';
import { mayRead, mayWrite } from '../../core/model/tokens.js';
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
  readonly canRead: (platform: string) => boolean;
  readonly canWrite: (platform: string) => boolean;
  readonly readsEverything: boolean;
  readonly isAdmin: boolean;

  /** @param isLive Whether the credentials still hold; a stream or a slow upload outlasts its check. */
  constructor(
    readonly identity: Identity,
    readonly isLive: () => boolean,
  ) {
    const { admin, read, write } = identity;
    this.canRead = (platform) => mayRead(identity, platform);
    this.canWrite = (platform) => mayWrite(identity, platform);
    this.isAdmin = admin;
    this.readsEverything = admin || read === '*' || write === '*';
  }

  requireLive(): void {
    if (!this.isLive())
      throw new StemmaError('unauthorized', 'the credentials of this request have lapsed');
  }

  /** A platform that it may not read is answered just as one that does not exist. */
  requireRead(platform: string): void {
    if (this.canRead(platform)) return;
    checkPlatformName(platform);
    throw notFound(missingPlatform(platform));
  }

  requireWrite(platform: string): void {
    this.requireRead(platform);
    if (!this.canWrite(platform)) throw this.#forbidden(`may read ${platform}, but not write it`);
  }

  /** @param owners Of some records, as `ownersOf` gives them. */
  requireWriteOfAll(owners: readonly string[] | null): void {
    if (owners === null) this.requireAdmin();
    for (const platform of owners ?? []) this.requireWrite(platform);
  }

  requireWriteOfSomething(): void {
    if (!this.isAdmin && this.identity.write.length === 0) throw this.#forbidden('may only read');
  }

  requireReadOfEverything(): void {
    if (!this.readsEverything) throw this.#forbidden('may not read every platform');
  }

  requireAdmin(): void {
    if (!this.identity.admin) throw this.#forbidden("is not an admin's");
  }

  /** Saving a document copies its parents' values into a place that the caller can read. */
  *requireReadOfParents(writes: readonly Write[]): Task<void> {
    if (this.readsEverything) return;
    for (const { kind, key: id, value } of writes) {
      if (kind !== 'version' || !isObject(value)) continue;
      const use = (yield* compileDocument(id, value)).uses.find(
        ({ reference }) => !this.canRead(reference.platform),
      );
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
      yield;
    }
  }

  #forbidden(reason: string): StemmaError {
    return new StemmaError('forbidden', `the token ${quote(this.identity.name)} ${reason}`);
  }
}
