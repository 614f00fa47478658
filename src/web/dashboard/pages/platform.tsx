import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, NavLink, useParams } from 'react-router';
import { formatId, formatPlatformInEnv } from '../../../core/model/names.js';
import { count } from '../../../support/text.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { hasStatus, useDetails, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { comparison, pageOf, readersPage } from '../links.js';
import { ReadersTab } from '../readers/readers-tab.js';
import { DeleteButton } from '../review/delete-button.js';
import { SecretsTab } from '../secrets/secrets-tab.js';
import { VersionBadges } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { SearchBox } from '../ui/search-box.js';
import { Empty, Loaded } from '../ui/states.js';
import { NewVersionDialog } from './create-dialogs.js';
import { OverlayLinks } from './environments.js';
import { Findings } from './findings.js';
import { SelectorBox } from './selector-box.js';

export function PlatformPage({ tab }: { tab?: 'readers' | 'secrets' | 'findings' }): ReactNode {
  const { platform: name = '' } = useParams();
  const details = useDetails(name);
  const rights = useRights();
  const canWrite = rights.canWrite(name);
  const environments = useEnvironments().data ?? [];
  const writesSome =
    canWrite || environments.some((each) => rights.canWrite(formatPlatformInEnv(name, each.name)));
  const platform = hasStatus(details.error, 404) ? undefined : details.data;
  return (
    <>
      <PageHeading
        title={name}
        about={
          platform && `${count(platform.versions.length, 'version')}, ordered as ${platform.scheme}`
        }
      >
        {platform && canWrite && (
          <>
            <DeleteButton id={name} />
            <Opener
              className="primary"
              opens={(close) => <NewVersionDialog platform={platform} onClose={close} />}
            >
              <Plus /> Add a version
            </Opener>
          </>
        )}
      </PageHeading>
      {platform && writesSome && (
        <nav className="tabs" aria-label="This platform">
          <NavLink to={pageOf(name)} end>
            Versions
          </NavLink>
          <NavLink to={readersPage(name)}>Readers</NavLink>
          <NavLink to={pageOf(name, '/secrets')}>Secrets</NavLink>
          <NavLink to={pageOf(name, '/findings')}>Findings</NavLink>
        </nav>
      )}
      <Loaded query={{ ...details, data: platform }}>
        {(loaded) =>
          tab === 'readers' ? (
            writesSome ? (
              <ReadersTab key={name} platform={name} />
            ) : (
              <Empty title="You may not see its readers">
                Readers are shown to those who may write the platform.
              </Empty>
            )
          ) : tab === 'secrets' ? (
            <SecretsTab platform={name} />
          ) : tab === 'findings' ? (
            <Findings platform={name} />
          ) : loaded.versions.length === 0 ? (
            <Empty title="No versions yet">Each version holds one document.</Empty>
          ) : (
            <>
              <OverlayLinks platform={name} />
              <SelectorBox platform={loaded} />
              <VersionList platform={loaded} />
            </>
          )
        }
      </Loaded>
    </>
  );
}

function VersionList({ platform: { name, versions } }: { platform: PlatformDetails }): ReactNode {
  const [search, setSearch] = useState('');
  const found = versions
    .map((state, index) => ({
      state,
      id: formatId(name, state.version),
      previous: versions[index - 1]?.version,
    }))
    .filter(({ state }) => state.version.toLowerCase().includes(search))
    .reverse();
  return (
    <>
      <SearchBox label="Search versions" onChange={setSearch} />
      {found.length === 0 && <Empty title="No versions">None matches your search.</Empty>}
      <Rows items={found}>
        {({ state, id, previous }) => (
          <li key={id}>
            <Link className="id" to={pageOf(id)}>
              {state.version}
            </Link>
            <VersionBadges state={state} />
            <span className="spacer" />
            {previous && (
              <Link className="muted" to={comparison(formatId(name, previous), id)}>
                Compare with {previous}
              </Link>
            )}
          </li>
        )}
      </Rows>
    </>
  );
}
