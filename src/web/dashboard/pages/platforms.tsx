import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { formatId } from '../../../core/model/names.js';
import { count } from '../../../support/text.js';
import type { PlatformListing } from '../../../wire/platforms.js';
import { usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { pageOf } from '../links.js';
import { IdLink } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { SearchBox } from '../ui/search-box.js';
import { Empty, Loaded } from '../ui/states.js';
import { NewPlatformDialog } from './create-dialogs.js';

const VERSIONS_SHOWN = 5;

export function Platforms(): ReactNode {
  return (
    <>
      <PageHeading title="Platforms" about="Apps, and the settings that they share.">
        <NewPlatformButton />
      </PageHeading>
      <Loaded query={usePlatforms()}>{(all) => <PlatformList platforms={all} />}</Loaded>
    </>
  );
}

export function NewPlatformButton(): ReactNode {
  const names = usePlatforms().data?.map(({ name }) => name) ?? [];
  return (
    useRights().canWriteBesides(names) && (
      <Opener
        className="primary"
        opens={(close) => <NewPlatformDialog taken={names} onClose={close} />}
      >
        <Plus /> Create a platform
      </Opener>
    )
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
