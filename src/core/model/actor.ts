import type { Viewer } from '../visibility.js';
import type { PlatformInEnv } from './ids.js';
import { mayEnter, mayRead, mayWrite, type Rights } from './tokens.js';

/** Someone who writes or approves, as a proposal remembers them. */
export interface Actor {
  readonly name: string;
  /** What a policy can call them. The first is their identity, which counts once. */
  readonly labels: readonly string[];
  /** Each stands alone: two never combine into a third. */
  readonly rights: readonly Rights[];
  /** A JWT's bearer approves only where a policy names its grant. */
  readonly isBearer?: boolean;
}

/** The library's caller, or the server itself. */
export function trustedActor(name: string): Actor {
  return { name, labels: [`token:${name}`], rights: [{ admin: true, read: '*', write: '*' }] };
}

export function isAmong(actor: Actor, others: readonly Actor[]): boolean {
  return others.some(({ labels }) => labels[0] === actor.labels[0]);
}

export function writesTo({ rights }: Actor, platformInEnv: PlatformInEnv): boolean {
  return rights.some((each) => mayWrite(each, platformInEnv));
}

export function viewerOf({ rights }: Pick<Actor, 'rights'>): Viewer {
  return {
    isAdmin: rights.some(({ admin }) => admin),
    seesAll: rights.some(
      ({ admin, read, write, environments }) =>
        admin || ((read === '*' || write === '*') && environments === '*'),
    ),
    canRead: (platformInEnv) => rights.some((each) => mayRead(each, platformInEnv)),
    holds: (environment) => rights.some((each) => mayEnter(each, environment)),
  };
}
