import { TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Link,
  Navigate,
  NavLink,
  Outlet,
  useLocation,
  useOutletContext,
  useParams,
  useSearchParams,
} from 'react-router';
import { isOverlayId } from '../../../core/model/changes.js';
import {
  formatId,
  formatPlatformInEnv,
  idIn,
  parseId,
  platformOf,
  splitPlatformInEnv,
} from '../../../core/model/names.js';
import { selectId } from '../../../core/read.js';
import { listSome } from '../../../support/text.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { hasStatus, useDetails, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { DraftBar } from '../drafts/draft-bar.js';
import { hasOverlay } from '../drafts/saved.js';
import { drafts } from '../drafts/store.js';
import { useWorkspace, type Workspace } from '../drafts/use-workspace.js';
import { CommitList } from '../history/commit-list.js';
import { pageOf } from '../links.js';
import { DeleteButton } from '../review/delete-button.js';
import { EnvironmentSwitch, useEnvironment } from '../ui/environment-switch.js';
import { Field, Form } from '../ui/form.js';
import { VersionBadges } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Loaded, Problem } from '../ui/states.js';
import { editedIdOf } from '../values/tree.js';
import { toPlatform } from './selector-box.js';

const TABS = {
  '': 'Values',
  '/text': 'Text',
  '/environments': 'Compare environments',
  '/inheritance': 'Inheritance',
  '/history': 'History',
  '/use': 'Use it',
};
const TABS_OF_ALL_ENVIRONMENTS = ['/environments'];

interface VersionContext {
  readonly id: string;
  /** The same in the chosen environment. */
  readonly seenAs: string;
  /** Its own id or, in an environment, that of the platform's overlay. */
  readonly editedId: string;
  /** None if there is no such version, or no longer. */
  readonly state: PlatformDetails['versions'][number] | undefined;
  readonly workspace: Workspace;
  /** Whether a lock keeps the document that is being edited as it is. */
  readonly isLocked: boolean;
}

export function useVersion(): VersionContext {
  return useOutletContext();
}

/** Leads from any selector to the version that it selects, since only a version can be edited. */
export function VersionPage(): ReactNode {
  const { platform = '', version = '' } = useParams();
  const { pathname } = useLocation();
  const [search] = useSearchParams();
  const query = useDetails(platform);
  const tab =
    Object.keys(TABS).findLast(
      (path) => pathname.split('/').length > 5 && pathname.endsWith(path),
    ) ?? '';
  const id = formatId(platform, version);
  const isGone = hasStatus(query.error, 404);
  const details = isGone ? undefined : query.data;
  const state = details?.versions.find((each) => each.version === version);
  const isFloor = search.get('match') === 'floor';
  const instead = (body: ReactNode) => (
    <>
      <PageHeading title={id} />
      {body}
    </>
  );

  if (!details && !isGone) return instead(<Loaded query={query}>{() => null}</Loaded>);
  if (details && (!state || isFloor) && !drafts.all.has(id)) {
    const listing = toPlatform(details);
    try {
      const selected = selectId(listing, version, isFloor ? 'floor' : undefined);
      const rest = new URLSearchParams([...search].filter(([name]) => name !== 'match'));
      return <Navigate replace to={`${pageOf(selected, tab)}?${rest}`} />;
    } catch (error) {
      if (isFloor || !listing.scheme.isVersion(version)) return instead(<Problem error={error} />);
    }
  }
  if (isGone && !/^v?\d/.test(version)) return instead(<Problem error={query.error} />);
  return <Version key={id} id={id} state={state} tab={tab} />;
}

function Version({
  id,
  state,
  tab,
}: Pick<VersionContext, 'id' | 'state'> & { tab: string }): ReactNode {
  const { platform, version } = parseId(id);
  const { canWrite } = useRights();
  const { data: environments = [] } = useEnvironments();
  const [search] = useSearchParams();
  const isOfAll = TABS_OF_ALL_ENVIRONMENTS.includes(tab);
  const environment = useEnvironment();
  const seenAs = idIn(environment, id);
  const editedId = isOfAll ? id : editedIdOf(seenAs);
  const workspace = useWorkspace(id, editedId);
  const isLocked = editedId === id && state?.lock !== undefined;
  const isDeletable = isOverlayId(editedId)
    ? hasOverlay(environments, editedId)
    : state !== undefined;
  const kept = new URLSearchParams([...search].filter(([name]) => name === 'environment'));

  const display = (
    <>
      <Link to={pageOf(platform)}>{platform}</Link> <span className="muted">/</span> {version}{' '}
      {state && <VersionBadges state={state} />}
    </>
  );
  return (
    <>
      <PageHeading title={id} display={display}>
        {!isOfAll && <EnvironmentSwitch platform={platform} />}
        {isDeletable && !isLocked && tab !== '/inheritance' && canWrite(platformOf(editedId)) && (
          <DeleteButton id={editedId} />
        )}
      </PageHeading>
      <nav className="tabs" aria-label="This version">
        {Object.entries(TABS).map(([path, label]) => (
          <NavLink key={path} to={{ pathname: pageOf(id, path), search: String(kept) }} end>
            {label}
          </NavLink>
        ))}
      </nav>
      {!state && (
        <div className="notice warning" role="alert">
          <TriangleAlert />
          <span>
            {id} does not exist. Saving creates it; if it was deleted, its history can bring it
            back.
          </span>
        </div>
      )}
      {state?.recall && (
        <p className="notice danger">
          <TriangleAlert />
          <span>
            This version is recalled{state.recallReason && ` (${state.recallReason})`}, so ranges
            and <code>latest</code> pass over it.
          </span>
        </p>
      )}
      <Outlet
        context={{ id, seenAs, editedId, state, workspace, isLocked } satisfies VersionContext}
      />
    </>
  );
}

/** For the tabs that edit one document. */
export function EditingBar(): ReactNode {
  const { editedId, workspace, state, isLocked } = useVersion();
  const [platform, environment] = splitPlatformInEnv(editedId);
  const rights = useRights();
  const canWrite = rights.canWrite(platformOf(editedId)) && !isLocked;
  const names = (useEnvironments().data ?? []).map(({ name }) => name);
  const hasEnvironments = names.length > 0;
  const writable = names.filter((name) =>
    rights.canWrite(formatPlatformInEnv(platformOf(platform as string), name)),
  );
  if (!rights.canRead(platformOf(editedId))) return null;
  return (
    <DraftBar workspace={workspace} canWrite={canWrite}>
      {isLocked && `${editedId} is locked by ${state?.lock}. To change it, publish a new version.`}
      {!canWrite && !isLocked && `You may read ${editedId}, but not change it.`}
      {!canWrite && writable.length > 0 && ` You may change its values in ${listSome(writable)}.`}
      {canWrite &&
        environment &&
        `Edits go to ${editedId}, and reach every version of ${platform} in ${environment}.`}
      {canWrite &&
        !environment &&
        `Edits go to ${editedId}, and reach ${hasEnvironments ? 'every environment, and ' : ''}all that inherit from it.`}
    </DraftBar>
  );
}

export function VersionHistory(): ReactNode {
  const { seenAs } = useVersion();
  const [search, setSearch] = useSearchParams();
  const path = search.get('path') || undefined;
  const apply = (field: (name: string) => string) =>
    setSearch({ ...Object.fromEntries(search), path: field('path') });
  return (
    <>
      <div className="inline">
        <Form key={path} action="Filter" onSubmit={apply}>
          <Field
            label="Only changes of the key"
            name="path"
            defaultValue={path}
            placeholder="api.retries"
          />
        </Form>
      </div>
      <CommitList id={seenAs} path={path} />
    </>
  );
}
