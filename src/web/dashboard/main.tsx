import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter, type RouteObject, RouterProvider } from 'react-router';
import { ICON_URL, ROOT_PATH } from '../root.js';
import { queryClient } from './data/queries.js';
import { Home } from './home/home.js';
import { ADMIN_PAGES } from './pages/admin-pages.js';
import { Environments } from './pages/environments.js';
import { Log } from './pages/log.js';
import { PlatformPage } from './pages/platform.js';
import { Platforms } from './pages/platforms.js';
import { Tokens } from './pages/tokens.js';
import { Usage } from './pages/usage.js';
import { VersionHistory, VersionPage } from './pages/version.js';
import { ProposalList } from './proposals/proposal-list.js';
import { ProposalPage } from './proposals/proposal-page.js';
import { Crashed, NoSuchPage } from './shell/dead-ends.js';
import { Shell } from './shell/shell.js';
import { applyTheme } from './shell/theme-switch.js';
import { Loading } from './ui/states.js';
import '../theme.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/pages.css';
import './styles/proposals.css';
import './styles/readers.css';
import './styles/secrets.css';
import './styles/code.css';

// The editor and the graph bring large libraries, so they load when first shown.
const editor = async () => (await import('./editor/editor.js')).Editor;
const values = async () => (await import('./values/values-page.js')).ValuesPage;
const comparison = async () => (await import('./values/comparison-page.js')).ComparisonPage;
const compare = async () => (await import('./pages/compare.js')).Compare;
const graph = async () => (await import('./graph/graph-page.js')).GraphPage;
const lineage = async () => (await import('./graph/graph-page.js')).Lineage;

const routes: RouteObject[] = [
  {
    Component: Shell,
    ErrorBoundary: Crashed,
    HydrateFallback: Loading,
    children: [
      { path: '/', Component: Home },
      { path: '/ui/platforms', Component: Platforms },
      { path: '/ui/platforms/:platform', Component: PlatformPage },
      { path: '/ui/platforms/:platform/readers', element: <PlatformPage tab="readers" /> },
      { path: '/ui/platforms/:platform/secrets', element: <PlatformPage tab="secrets" /> },
      { path: '/ui/platforms/:platform/findings', element: <PlatformPage tab="findings" /> },
      {
        path: '/ui/platforms/:platform/:version',
        Component: VersionPage,
        children: [
          { index: true, lazy: { Component: values } },
          { path: 'text', lazy: { Component: editor } },
          { path: 'environments', lazy: { Component: comparison } },
          { path: 'inheritance', lazy: { Component: lineage } },
          { path: 'history', Component: VersionHistory },
          { path: 'use', Component: Usage },
        ],
      },
      { path: '/ui/environments', Component: Environments },
      { path: '/ui/graph', lazy: { Component: graph } },
      { path: '/ui/proposals', Component: ProposalList },
      { path: '/ui/proposals/:id', Component: ProposalPage },
      { path: '/ui/log', Component: Log },
      { path: '/ui/compare', lazy: { Component: compare } },
      { path: '/ui/tokens', Component: Tokens },
      ...ADMIN_PAGES.map(({ to, Component }) => ({ path: to, Component })),
      { path: '*', Component: NoSuchPage },
    ],
  },
];
const router = createBrowserRouter(routes, { basename: ROOT_PATH });

// The link is relative, and browsers resolve it again whenever the router changes the address.
document.querySelector('link[rel=icon]')?.setAttribute('href', ICON_URL);
applyTheme();
createRoot(document.getElementById('root') as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    {/* In a transition, a control whose value is in the address would spring back until the page is drawn. */}
    <RouterProvider router={router} useTransitions={false} />
  </QueryClientProvider>,
);
