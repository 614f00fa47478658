import type { ReactNode } from 'react';
import { Link, NavLink, Outlet, useOutletContext, useParams } from 'react-router';
import { formatId, idIn } from '../../../core/model/names.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { hasStatus, useDetails } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { CommitList } from '../history/commit-list.js';
import { pageOf } from '../links.js';
import { DeleteButton } from '../review/delete-button.js';
import { EnvironmentSwitch, useEnvironment } from '../ui/environment-switch.js';
import { VersionBadges } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Loaded, Problem } from '../ui/states.js';

const TABS = {
  '': 'Document',
  '/inheritance': 'Inheritance',
  '/history': 'History',
  '/use': 'Use it',
};

interface VersionContext {
  readonly id: string;
  /** The same in the chosen environment. */
  readonly seenAs: string;
  /** None if there is no such version, or no longer. */
  readonly state: PlatformDetails['versions'][number] | undefined;
}

export function useVersion(): VersionContext {
  return useOutletContext();
}

export function VersionPage(): ReactNode {
  const { platform = '', version = '' } = useParams();
  const details = useDetails(platform);
  const canWrite = useRights().canWrite(platform);
  const id = formatId(platform, version);
  const seenAs = idIn(useEnvironment(), id);
  const isGone = hasStatus(details.error, 404);
  const state = isGone
    ? undefined
    : details.data?.versions.find((each) => each.version === version);
  const isKnown = isGone || details.data !== undefined;

  const display = (
    <>
      <Link to={pageOf(platform)}>{platform}</Link> <span className="muted">/</span> {version}{' '}
      {state && <VersionBadges state={state} />}
    </>
  );
  return (
    <>
      <PageHeading title={id} display={display}>
        <EnvironmentSwitch />
        {state && canWrite && <DeleteButton id={id} />}
      </PageHeading>
      <nav className="tabs" aria-label="This version">
        {Object.entries(TABS).map(([path, label]) => (
          <NavLink key={path} to={pageOf(seenAs, path)} end>
            {label}
          </NavLink>
        ))}
      </nav>
      {isKnown && !state && (
        <Problem
          error={`${id} does not exist. If it was deleted, its history can bring it back.`}
        />
      )}
      {isKnown ? (
        <Outlet context={{ id, seenAs, state } satisfies VersionContext} />
      ) : (
        <Loaded query={details}>{() => null}</Loaded>
      )}
    </>
  );
}

export function VersionHistory(): ReactNode {
  return <CommitList id={useVersion().seenAs} />;
}
