import {
  BookOpen,
  ChevronDown,
  GitCompare,
  GitPullRequest,
  History,
  House,
  KeyRound,
  Layers,
  Menu,
  Network,
  Server,
  Settings,
} from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'react-router';
import { ICON_URL, SERVER_URL } from '../../root.js';
import type { Live } from '../data/live.js';
import { useRights } from '../data/rights.js';
import { ADMIN_PAGES } from '../pages/admin-pages.js';
import { SearchButton } from '../search/search-button.js';
import { SignOutButton } from './sign-in.js';
import { ThemeSwitch } from './theme-switch.js';

const PAGES = [
  { to: '/', label: 'Home', Icon: House },
  { to: '/ui/platforms', label: 'Platforms', Icon: Layers },
  { to: '/ui/proposals', label: 'Proposals', Icon: GitPullRequest },
  { to: '/ui/environments', label: 'Environments', Icon: Server },
  { to: '/ui/graph', label: 'Graph', Icon: Network },
  { to: '/ui/log', label: 'Audit log', Icon: History },
  { to: '/ui/compare', label: 'Compare versions', Icon: GitCompare },
];

const TOKENS = { to: '/ui/tokens', label: 'Tokens', Icon: KeyRound };

export function Sidebar({ name, live }: { name: string | undefined; live: Live }): ReactNode {
  const { pathname } = useLocation();
  const [isOpen, setOpen] = useState(false);
  const current = pathname.split('/', 3).join('/');
  const { isAdmin, isPerson } = useRights();
  const settings = [...(isAdmin ? ADMIN_PAGES : []), ...(isAdmin || isPerson ? [TOKENS] : [])];
  const linkTo = ({ to, label, Icon }: typeof TOKENS) => (
    <Link
      key={to}
      to={to}
      aria-current={to === current ? 'page' : undefined}
      onClick={() => setOpen(false)}
    >
      <Icon /> {label}
    </Link>
  );

  return (
    <aside className={isOpen ? 'sidebar open' : 'sidebar'}>
      <header>
        <Link to="/" className="brand">
          <img src={ICON_URL} alt="" width={24} height={24} /> Stemma
        </Link>
        <SearchButton />
        <button
          type="button"
          className="icon menu"
          aria-label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Menu />
        </button>
      </header>
      <nav aria-label="Main">
        {PAGES.map(linkTo)}
        <hr />
        {settings.length > 0 && (
          <details open={settings.some(({ to }) => to === current) || undefined}>
            <summary>
              <Settings /> Settings <ChevronDown />
            </summary>
            {settings.map(linkTo)}
          </details>
        )}
        <a href={`${SERVER_URL}/api-docs`}>
          <BookOpen /> API
        </a>
      </nav>
      <footer>
        <div>
          <strong>{name ?? 'Open mode'}</strong>
          <span className={live.isLost ? 'live lost' : 'live'}>
            {live.isLost ? 'Reconnecting…' : `Revision ${live.revision ?? '…'}`}
          </span>
        </div>
        <ThemeSwitch />
        {name !== undefined && <SignOutButton />}
      </footer>
    </aside>
  );
}
