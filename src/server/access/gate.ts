import type { IncomingMessage, ServerResponse } from 'node:http';
import { grant } from '../../core/kinds/grant.js';
import { isOverlayId } from '../../core/model/changes.js';
import type { PlatformInEnv } from '../../core/model/ids.js';
import { ANONYMOUS, type Engine } from '../../registry/commits/engine.js';
import { Authenticator, type OtherProof } from './authenticate.js';
import { type Access, requireAccess } from './authorize.js';
import { Caller, EVERYTHING } from './caller.js';
import { type LimitOptions, Limits } from './limits.js';
import { requireLocalRequest } from './open-mode.js';
import { type PublicOptions, PublicReads } from './public-reads.js';

/**
 * What a call does, whoever makes it. One that `costs` or `changes` counts against the write limit.
 * One that `changes` or `stops` is refused to a page of another origin. Stopping is never limited.
 */
export type Effect = 'none' | 'costs' | 'changes' | 'stops';

/** What a route asks of its callers. */
interface Demands {
  readonly access: Access;
  readonly effect: Effect;
  /** Whether the request is sure to store nothing. */
  readonly isDryRun?: boolean;
}

export const READING: Demands = { access: 'read', effect: 'none' };

export interface AccessOptions extends PublicOptions, LimitOptions {
  /** An admin's token that is not in the store. Giving one starts token mode. */
  readonly adminToken?: string;
  /** The URL of an OpenID Connect provider. Giving one starts token mode too. */
  readonly oidcIssuer?: string;
}

const NOBODY = new Caller(
  { id: 'nobody', name: '', read: [], write: [], admin: false, expiresAt: null },
  () => true,
);

/** Every request passes here, whether a route or the shortcut answers: who it is, what it may do, and how often. */
export class Gate {
  readonly authenticator: Authenticator;
  readonly limits: Limits;
  readonly publicReads: PublicReads;
  readonly #anyone = new Caller({ id: 'open', name: ANONYMOUS, ...EVERYTHING }, () => this.isOpen);

  constructor(
    private readonly engine: Engine,
    private readonly options: AccessOptions & { readonly origins: readonly string[] },
    onWrongToken: (address: string) => void,
  ) {
    this.limits = new Limits(options);
    this.publicReads = new PublicReads(options);
    this.authenticator = new Authenticator(
      engine.keyring,
      () => grant.list(engine.snapshot),
      this.limits,
      options.adminToken,
      onWrongToken,
    );
  }

  get isOpen(): boolean {
    return !this.hasAdminToken && !this.options.oidcIssuer && !this.engine.keyring.hasHadTokens;
  }

  get hasAdminToken(): boolean {
    return Boolean(this.options.adminToken);
  }

  /** Who is asking, even if they have no rights. */
  whoIs(request: IncomingMessage): Caller {
    return this.isOpen ? this.pass(request, READING) : this.authenticator.identify(request, false);
  }

  /** Gives the caller, or throws why the request may not go on. */
  pass(
    request: IncomingMessage,
    { access, effect, isDryRun }: Demands,
    platform?: string,
    other?: OtherProof,
  ): Caller {
    const isWrite = effect === 'changes' || effect === 'stops';
    const isLimited = effect === 'changes' || effect === 'costs';
    if (this.isOpen) {
      requireLocalRequest(request, isWrite, this.options.origins);
      if (isLimited && this.options.writeLimit) this.limits.writes.spend(ownerOf(this.#anyone));
      return this.#anyone;
    }
    if (access === 'public') return NOBODY;

    const found = this.authenticator.identify(request, isWrite, platform, other);
    const caller = isDryRun ? found.inDryRun() : found;
    requireAccess(caller, access, platform);
    if (isLimited) this.limits.writes.spend(ownerOf(caller));
    return caller;
  }

  /** `pass` for a read of a current output, which needs no credentials where that is public. */
  passReader(request: IncomingMessage, platformInEnv: PlatformInEnv, other?: OtherProof): Caller {
    const anyone = this.publicReads.callerFor(platformInEnv);
    if (!anyone) return this.pass(request, READING, platformInEnv, other);
    if (this.isOpen) {
      requireLocalRequest(request, false, this.options.origins);
      return anyone;
    }
    const hasToken = Boolean(request.headers.authorization || other?.apiKey || other?.ticket);
    if (!hasToken && !this.authenticator.hasSession(request)) return anyone;
    try {
      const caller = this.authenticator.identify(request, false, platformInEnv, other);
      return caller.canRead(platformInEnv) ? caller : anyone;
    } catch (error) {
      // A lapsed token may have meant its default environment, and must not get plain values instead.
      if (hasToken && !isOverlayId(platformInEnv)) throw error;
      return anyone;
    }
  }

  countStream(response: ServerResponse, caller: Caller): void {
    this.limits.countStream(response, caller.isPublic || this.isOpen ? undefined : ownerOf(caller));
  }
}

/** A token and all its sessions share one allowance. */
function ownerOf({ identity }: Caller): string {
  return identity.sessionOf ?? identity.id;
}
