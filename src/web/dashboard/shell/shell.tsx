import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Outlet } from 'react-router';
import type { Session } from '../../../wire/tokens.js';
import { ICON_URL } from '../../root.js';
import { useLive } from '../data/live.js';
import { api, SESSION_KEY } from '../data/queries.js';
import { RightsContext, rightsOf } from '../data/rights.js';
import { Dialog } from '../ui/dialog.js';
import { Loaded } from '../ui/states.js';
import { Toasts } from '../ui/toast.js';
import { Sidebar } from './sidebar.js';
import { SignInForm } from './sign-in.js';

export function Shell(): ReactNode {
  const session = useQuery({ queryKey: SESSION_KEY, queryFn: () => api.session() });
  if (session.data) return <Frame session={session.data} />;
  return (
    <main className="centred">
      <Loaded query={session}>{() => null}</Loaded>
    </main>
  );
}

function Frame({ session: { open, caller } }: { session: Session }): ReactNode {
  // When a session lapses the page stays under the sign-in form, so that no draft is lost.
  const [identity, setIdentity] = useState(caller);
  if (caller && caller !== identity) setIdentity(caller);
  const live = useLive(caller !== null);

  if (!identity) {
    return (
      <main className="centred">
        <img src={ICON_URL} alt="" width={44} height={44} />
        <h1>Sign in to Stemma</h1>
        <SignInForm />
      </main>
    );
  }
  return (
    <RightsContext value={rightsOf(identity, open)}>
      <a className="skip" href="#main">
        Skip to the content
      </a>
      <div className="shell">
        <Sidebar name={open ? undefined : identity.name} live={live} />
        <main id="main" tabIndex={-1}>
          <Outlet />
        </main>
      </div>
      <Toasts />
      {!caller && (
        <Dialog title="Sign in to go on">
          <SignInForm />
        </Dialog>
      )}
    </RightsContext>
  );
}
