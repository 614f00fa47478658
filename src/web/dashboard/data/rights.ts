import { createContext, use } from 'react';
import type { Session } from '../../../core/model/tokens.js';

export type Identity = NonNullable<Session['caller']>;

export interface Rights {
  readonly isOpen: boolean;
  readonly isAdmin: boolean;
  readonly writesAnything: boolean;
  canWrite(platform: string): boolean;
}

export function rightsOf({ admin, write }: Identity, isOpen: boolean): Rights {
  return {
    isOpen,
    isAdmin: admin,
    writesAnything: admin || write.length > 0,
    canWrite: (platform) => admin || write === '*' || write.includes(platform),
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
