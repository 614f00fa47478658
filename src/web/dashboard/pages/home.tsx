import { useMutation } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { formatId } from '../../../core/model/names.js';
import { count } from '../../../support/text.js';
import type { PlatformListing } from '../../../wire/platforms.js';
import { api, refreshAll, usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { pageOf } from '../links.js';
import { IdLink } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { SearchBox } from '../ui/search-box.js';
import { Empty, Loaded, Problem } from '../ui/states.js';
import { NewPlatformDialog } from './create-dialogs.js';

const VERSIONS_SHOWN = 5;

export function Home(): ReactNode {
  const platforms = usePlatforms();
  const names = platforms.data?.map(({ name }) => name) ?? [];
  const canCreate = useRights().canWriteBesides(names);
  const isFirstVisit = canCreate && platforms.data?.length === 0;
  return (
    <>
      <PageHeading title={isFirstVisit ? 'Welcome to Stemma' : 'Platforms'}>
        {canCreate && (
          <Opener
            className="primary"
            opens={(close) => <NewPlatformDialog taken={names} onClose={close} />}
          >
            <Plus /> Create a platform
          </Opener>
        )}
      </PageHeading>
      <Loaded query={platforms}>
        {(all) => (isFirstVisit ? <Welcome /> : <PlatformList platforms={all} />)}
      </Loaded>
    </>
  );
}

function PlatformList({ platforms }: { platforms: readonly PlatformListing[] }): ReactNode {
  const [search, setSearch] = useState('');
  const matches = (text: string) => text.toLowerCase().includes(search);
  const found = platforms
    .map((platform) => ({
      ...platform,
      shown: platform.versions.filter((version) => matches(formatId(platform.name, version))),
    }))
    .filter(({ name, shown }) => shown.length > 0 || matches(name));
  return (
    <>
      <SearchBox label="Search platforms and versions" onChange={setSearch} />
      {found.length === 0 ? (
        <Empty title="No platforms">
          {search ? 'None matches your search.' : 'There are none that you can read.'}
        </Empty>
      ) : (
        <Rows items={found}>
          {({ name, scheme, versions, shown }) => (
            <li key={name}>
              <span className="name">
                <IdLink id={name} /> {scheme && <span className="badge">{scheme}</span>}
              </span>
              <span className="grows chips">
                {shown
                  .slice(-VERSIONS_SHOWN)
                  .reverse()
                  .map((version) => (
                    <Link
                      key={version}
                      to={pageOf(formatId(name, version))}
                      aria-label={formatId(name, version)}
                    >
                      {version}
                    </Link>
                  ))}
              </span>
              <span className="muted">{count(versions.length, 'version')}</span>
            </li>
          )}
        </Rows>
      )}
    </>
  );
}

function Welcome(): ReactNode {
  const navigate = useNavigate();
  const { canWrite, isAdmin } = useRights();
  const load = useMutation({
    mutationFn: async () => {
      const changes = await (await import('../data/example.js')).exampleChanges(isAdmin);
      await api.commit({ changes }, { message: 'Load the example' });
      await navigate(pageOf('ios/2.0.0'));
      refreshAll();
    },
  });
  return (
    <div className="welcome">
      <p>
        Write shared settings once, inherit them by version range, and see whom a change will reach
        before it lands.
      </p>
      <ol>
        <li className="panel">
          <h2>Create a platform</h2>
          <p>A named group of versions, each with one JSON document.</p>
          <pre>{'core/1.0.0\n{ "timeout": 30 }'}</pre>
        </li>
        <li className="panel">
          <h2>Inherit from it</h2>
          <p>Name a range, and override only what differs.</p>
          <pre>{'{ "@extends": "core/^1.0.0",\n  "theme": "dark" }'}</pre>
        </li>
        <li className="panel">
          <h2>Read the output</h2>
          <p>Apps get the merged result, and each change as it lands.</p>
          <pre>{'{ "timeout": 30,\n  "theme": "dark" }'}</pre>
        </li>
      </ol>
      {['core', 'ios', 'android', 'web'].every(canWrite) && (
        <div className="panel invitation">
          <span className="grows">Or look around first, with a shared core and three apps.</span>
          <button type="button" disabled={load.isPending} onClick={() => load.mutate()}>
            Load the example
          </button>
        </div>
      )}
      <Problem error={load.error} />
    </div>
  );
}
