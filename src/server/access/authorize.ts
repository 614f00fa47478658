// What a caller may do.

import { formatPlatformInEnv } from '../../core/model/names.js';
import { keyOfTarget, type ReadTarget } from '../../core/read.js';
import { type RevealRights, revealRightsOf } from '../../core/reveal-rights.js';
import type { Caller } from './caller.js';

/**
 * Who may call a route. `read` and `write` are about the platform in its path; a route that has none
 * shows or changes only what the caller may. `own` takes any right at all, and is for the caller's
 * session or tokens, or its say on a proposal. `self` is the same, even with no rights.
 */
export type Access = 'public' | 'read' | 'self' | 'own' | 'write' | 'readAll' | 'admin';

export function requireAccess(caller: Caller, access: Access, platform?: string): void {
  if (access !== 'self') caller.requireSomeRight();
  if (access === 'admin') caller.requireAdmin();
  if (access === 'readAll') caller.requireReadOfEverything();
  if (platform !== undefined) {
    if (access === 'write') caller.requireWrite(platform);
    else caller.requireRead(platform);
  }
  // Which platforms it writes is in the body, but a mere reader's body need not be read.
  if (access === 'write') caller.requireWriteOfSomething();
}

/** Only its type is exported, and a private field keeps any other object from passing for one. */
class AllowedRead {
  readonly #target: ReadTarget;

  constructor(
    target: ReadTarget,
    readonly caller: Caller,
  ) {
    this.#target = target;
  }

  get target(): ReadTarget {
    return this.#target;
  }

  /** Which secrets it is to be shown. None unless it asks, and never in the past or by naming a proposal. The public has no such right. */
  get reveals(): RevealRights {
    const { reveal, at, proposal, platform, environment } = this.#target;
    if (!reveal || (at ?? proposal) !== undefined) return '';
    return revealRightsOf(this.caller.actor.rights, formatPlatformInEnv(platform, environment));
  }

  /** The same for reads that get the same answer, as long as they name the same reader. */
  get key(): string {
    const { reveal, only } = this.#target;
    return keyOfTarget(this.#target) + (reveal ? JSON.stringify([this.reveals, only]) : '');
  }
}

export type { AllowedRead };

/** Fills in the environment that this caller means by the target. Throws unless the caller may read there. */
export function authorize(target: ReadTarget, caller: Caller): AllowedRead {
  const { environment = caller.identity.defaultEnvironment } = target;
  return authorizeExactly({ ...target, environment }, caller);
}

/** The same, where a target with no environment means the plain output to every caller. */
export function authorizeExactly(target: ReadTarget, caller: Caller): AllowedRead {
  caller.requireRead(formatPlatformInEnv(target.platform, target.environment));
  return new AllowedRead(target, caller);
}
