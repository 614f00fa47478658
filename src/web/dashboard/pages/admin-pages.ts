import {
  Activity,
  FileCheck,
  Lock,
  OctagonAlert,
  ShieldCheck,
  SlidersHorizontal,
  Users,
  Webhook,
} from 'lucide-react';
import { Checks } from './checks.js';
import { Contracts } from './contracts.js';
import { Grants } from './grants.js';
import { Locks } from './locks.js';
import { Policies } from './policies.js';
import { Recalls } from './recalls.js';
import { StoreSettings } from './store-settings.js';
import { Webhooks } from './webhooks.js';

/** Each is a route, and a link in an admin's sidebar. */
export const ADMIN_PAGES = [
  { to: '/ui/policies', label: 'Policies', Icon: ShieldCheck, Component: Policies },
  { to: '/ui/checks', label: 'Checks', Icon: Activity, Component: Checks },
  { to: '/ui/contracts', label: 'Contracts', Icon: FileCheck, Component: Contracts },
  { to: '/ui/recalls', label: 'Recalls', Icon: OctagonAlert, Component: Recalls },
  { to: '/ui/locks', label: 'Locks', Icon: Lock, Component: Locks },
  { to: '/ui/grants', label: 'People', Icon: Users, Component: Grants },
  { to: '/ui/webhooks', label: 'Webhooks', Icon: Webhook, Component: Webhooks },
  { to: '/ui/store', label: 'Store', Icon: SlidersHorizontal, Component: StoreSettings },
];
