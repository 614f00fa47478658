import { createContext, use } from 'react';
import { mayWrite, type Session } from '../../../core/model/tokens.js';

export type Identity = NonNullable<Session['caller']>;

export interface Rights {
  readonly isOpen: boolean;
  readonly isAdmin: boolean;
  readonly writesAnything: boolean;
  canWrite(platform: string): boolean;
}

export function rightsOf(identity: Identity, isOpen: boolean): Rights {
  const { admin, write } = identity;
  return {
    isOpen,
    isAdmin: admin,
    writesAnything: admin || write.length > 0,
    canWrite: (platform) => mayWrite(identity, platform),
  };
}

export const RightsContext = createContext<Rights>({
  isOpen: false,
  isAdmin: false,
  writesAnything: false,
  canWrite: () => false,
});

/** For deciding what to offer. The server decides what is allowed. */
export function useRights(): Rights {
  return use(RightsContext);
}
