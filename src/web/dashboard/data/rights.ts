import { createContext, use } from 'react';
import { viewerOf } from '../../../core/model/actor.js';
import { inScope, mayRead, mayWrite, rightsFor, rightsIn } from '../../../core/model/tokens.js';
import type { Session } from '../../../wire/tokens.js';

export type Identity = NonNullable<Session['caller']>;

export interface Rights {
  readonly isOpen: boolean;
  readonly isAdmin: boolean;
  /** Whether they have signed on, and so can make tokens of their own. */
  readonly isPerson: boolean;
  /** Where a read that names no environment is made. */
  readonly defaultEnvironment?: string;
  canRead(platformInEnv: string): boolean;
  canWrite(platformInEnv: string): boolean;
  /** Whether a read there may be shown the secrets of a platform. */
  canReveal(owner: string, platformInEnv: string): boolean;
  holds(environment: string): boolean;
  /** Whether it may write some platform that is none of these, and so could create one. */
  canWriteBesides(platforms: readonly string[]): boolean;
}

export function rightsOf(identity: Identity, isOpen: boolean): Rights {
  const rights = rightsIn(identity).map((each) => rightsFor(each, false));
  const { isAdmin, canRead, holds } = viewerOf({ rights });
  return {
    isOpen,
    isAdmin,
    isPerson: identity.person !== undefined,
    defaultEnvironment: identity.defaultEnvironment,
    canRead,
    canWrite: (platformInEnv) => rights.some((each) => mayWrite(each, platformInEnv)),
    canReveal: (owner, platformInEnv) =>
      isAdmin ||
      rights.some((each) => inScope(each.secrets, owner) && mayRead(each, platformInEnv)),
    holds,
    canWriteBesides: (platforms) =>
      isAdmin ||
      rights.some(({ write }) => write === '*' || write.some((name) => !platforms.includes(name))),
  };
}

export const RightsContext = createContext(
  rightsOf({ name: '', read: [], write: [], admin: false, expiresAt: null }, false),
);

/** For deciding what to offer. The server decides what is allowed. */
export function useRights(): Rights {
  return use(RightsContext);
}
