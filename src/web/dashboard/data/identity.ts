// All that a page has loaded belongs to one identity, and is dropped when another signs in.

import type { Session } from '../../../wire/tokens.js';
import { drafts } from '../drafts/store.js';
import { api, queryClient, SESSION_KEY } from './queries.js';

export interface OwnedSession extends Session {
  /** Goes up whenever what is on the screen must go. */
  readonly owner: number;
}

let owner = 0;
/** Who it was, with which rights. None in open mode, where all is everyone's. */
let last: string | undefined;

export async function readSession(): Promise<OwnedSession> {
  const session = await api.session();
  const { caller, open } = session;
  if (!caller) return { ...session, owner };
  const now = JSON.stringify({ ...caller, expiresAt: undefined, claims: undefined });
  if (last !== undefined && now !== last) {
    owner++;
    queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
  }
  drafts.open(caller.person?.id ?? caller.name, last === undefined);
  last = open ? undefined : now;
  return { ...session, owner };
}
