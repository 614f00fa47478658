import { createContext, use } from 'react';
import { mayEnter, mayWrite } from '../../../core/model/tokens.js';
import type { Session } from '../../../wire/tokens.js';

export type Identity = NonNullable<Session['caller']>;

export interface Rights {
  readonly isOpen: boolean;
  readonly isAdmin: boolean;
  /** Where a read that names no environment is made. */
  readonly defaultEnvironment?: string;
  canWrite(facet: string): boolean;
  holds(environment: string): boolean;
  /** Whether it may write some platform that is none of these, and so could create one. */
  canWriteBesides(platforms: readonly string[]): boolean;
}

export function rightsOf(identity: Identity, isOpen: boolean): Rights {
  const { admin, write } = identity;
  return {
    isOpen,
    isAdmin: admin,
    canWriteBesides: (platforms) =>
      admin || write === '*' || write.some((name) => !platforms.includes(name)),
    defaultEnvironment: identity.defaultEnvironment,
    canWrite: (facet) => mayWrite(identity, facet),
    holds: (environment) => mayEnter(identity, environment),
  };
}

export const RightsContext = createContext<Rights>({
  isOpen: false,
  isAdmin: false,
  canWriteBesides: () => false,
  canWrite: () => false,
  holds: () => false,
});

/** For deciding what to offer. The server decides what is allowed. */
export function useRights(): Rights {
  return use(RightsContext);
}
