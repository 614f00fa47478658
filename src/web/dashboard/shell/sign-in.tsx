import { LogOut } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'react-router';
import { listSome, messageOf } from '../../../support/text.js';
import { ROOT_PATH, SERVER_URL } from '../../root.js';
import { refreshAll } from '../data/queries.js';
import type { Identity } from '../data/rights.js';
import { endSession, startSession } from '../data/session.js';
import { drafts } from '../drafts/store.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { PageHeading } from '../ui/page-heading.js';
import { SentClaims } from '../ui/sent-claims.js';
import { Toasts, toast } from '../ui/toast.js';

/** The provider may still know who it was, and would sign them in again unasked. */
const SIGNED_OUT = 'signedOut';

export async function signIn(token: string): Promise<void> {
  await startSession(token);
  await refreshAll();
}

/** Loading the page afresh leaves nothing of what the session could read in memory. */
function signOut(): void {
  endSession().then(
    () => {
      drafts.clear();
      location.assign(`${ROOT_PATH}?${SIGNED_OUT}`);
    },
    (error) => toast(`Could not sign out: ${messageOf(error)}`),
  );
}

/** Drafts hold values, so they go with the session. */
export function SignOutButton(): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const close = () => setAsking(false);
  return (
    <>
      <button
        type="button"
        className="icon"
        aria-label="Sign out"
        title="Sign out"
        onClick={() => (drafts.all.size > 0 ? setAsking(true) : signOut())}
      >
        <LogOut />
      </button>
      {isAsking && (
        <Dialog title="Sign out without saving?" onClose={close}>
          <Form action="Discard and sign out" isDangerous onSubmit={signOut} onCancel={close}>
            <p>Your changes to {listSome([...drafts.all.keys()])} will be lost.</p>
          </Form>
        </Dialog>
      )}
    </>
  );
}

export function SignInForm({ hasSignOn }: { hasSignOn: boolean }): ReactNode {
  const { pathname, search } = useLocation();
  const byToken = (
    <Form action="Sign in" onSubmit={(field) => signIn(field('token'))}>
      <Field
        label="Token"
        name="token"
        type="password"
        required
        hint="It is exchanged for a session cookie, and is not kept in this browser."
      />
    </Form>
  );
  if (!hasSignOn) return byToken;
  return (
    <div className="stack">
      <a
        className="button primary"
        href={`${SERVER_URL}/auth/login?${new URLSearchParams(search === `?${SIGNED_OUT}` ? { choose: '' } : { next: pathname + search })}`}
      >
        Continue with single sign-on
      </a>
      <details className="stack">
        <summary className="muted">Use a token instead</summary>
        {byToken}
      </details>
    </div>
  );
}

export function LacksGroups(): ReactNode {
  return (
    <p className="notice warning">
      You are in so many groups that your provider sent none, so no grant by group applies to you.
      An admin can have it send only the groups that are assigned to Stemma.
    </p>
  );
}

export function NoGrant({ identity, contact }: { identity: Identity; contact: string }): ReactNode {
  return (
    <main className="centred stack">
      <PageHeading title="You have no access yet" />
      <p>
        You are signed in as {identity.name}, but no grant applies to you. Ask {contact} for one;
        this page opens as soon as you have it.
      </p>
      {identity.lacksGroups && <LacksGroups />}
      <SentClaims {...identity} />
      <div>
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </div>
      <Toasts />
    </main>
  );
}
