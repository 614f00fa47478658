import { createContext, use } from 'react';
import { mayWrite } from '../../../core/model/tokens.js';
import type { Session } from '../../../wire/tokens.js';

export type Identity = NonNullable<Session['caller']>;

export interface Rights {
  readonly isOpen: boolean;
  readonly isAdmin: boolean;
  canWrite(platform: string): boolean;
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
    canWrite: (platform) => mayWrite(identity, platform),
  };
}

export const RightsContext = createContext<Rights>({
  isOpen: false,
  isAdmin: false,
  canWriteBesides: () => false,
  canWrite: () => false,
});

/** For deciding what to offer. The server decides what is allowed. */
export function useRights(): Rights {
  return use(RightsContext);
}
