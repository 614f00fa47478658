import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Outlet } from 'react-router';
import type { Session } from '../../../wire/tokens.js';
import { ICON_URL } from '../../root.js';
import { readSession } from '../data/identity.js';
import { useLive } from '../data/live.js';
import { SESSION_KEY } from '../data/queries.js';
import { RightsContext, rightsOf } from '../data/rights.js';
import { AmendingBar } from '../proposals/amending-bar.js';
import { Announcements } from '../ui/announcements.js';
import { Dialog } from '../ui/dialog.js';
import { Loaded } from '../ui/states.js';
import { Toasts } from '../ui/toast.js';
import { Sidebar } from './sidebar.js';
import { LacksGroups, NoGrant, SignInForm } from './sign-in.js';

const GRANT_POLL_MS = 2000;

export function Shell(): ReactNode {
  const session = useQuery({
    queryKey: SESSION_KEY,
    queryFn: readSession,
    // Without a right, there is no stream to tell of a new grant.
    refetchInterval: ({ state }) => state.data?.caller?.rights?.length === 0 && GRANT_POLL_MS,
  });
  if (session.data) return <Frame key={session.data.owner} session={session.data} />;
  return (
    <main className="centred">
      <Loaded query={session}>{() => null}</Loaded>
    </main>
  );
}

function Frame({ session: { open, caller, signOn } }: { session: Session }): ReactNode {
  // When a session lapses the page is hidden but kept, so that the same person loses nothing.
  const [identity, setIdentity] = useState(caller);
  if (caller && caller !== identity) setIdentity(caller);
  const hasNoGrant = caller?.rights?.length === 0;
  const live = useLive(caller !== null && !hasNoGrant);
  const signInForm = <SignInForm hasSignOn={signOn !== undefined} />;

  if (hasNoGrant) return <NoGrant identity={caller} contact={signOn?.contact ?? 'an admin'} />;

  if (!identity) {
    return (
      <main className="centred">
        <img src={ICON_URL} alt="" width={44} height={44} />
        <h1>Sign in to Stemma</h1>
        {signInForm}
      </main>
    );
  }
  return (
    <RightsContext value={rightsOf(identity, open)}>
      <a className="skip" href="#main">
        Skip to the content
      </a>
      <div className="shell" hidden={!caller}>
        <Sidebar name={open ? undefined : identity.name} live={live} />
        <main id="main" tabIndex={-1}>
          {identity.lacksGroups && <LacksGroups />}
          <AmendingBar />
          <Outlet />
        </main>
      </div>
      <Toasts />
      <Announcements />
      {!caller && (
        <Dialog title="Sign in to go on">
          <p className="muted">
            If {identity.name} signs in, nothing is lost. If anyone else does, the unsaved changes
            are dropped.
          </p>
          {signInForm}
        </Dialog>
      )}
    </RightsContext>
  );
}
