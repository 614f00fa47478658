import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { splitFacet } from '../../../core/model/names.js';
import { api, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { Workbench } from '../editor/editor.js';
import { pageOf } from '../links.js';
import { DeleteButton } from '../review/delete-button.js';
import { PageHeading } from '../ui/page-heading.js';
import { Loaded } from '../ui/states.js';

export function OverlayPage(): ReactNode {
  const { id = '' } = useParams();
  const [platform, environment] = splitFacet(id);
  const canWrite = useRights().canWrite(id);
  const listing = useEnvironments().data?.find(({ name }) => name === environment);
  const exists = listing?.overlays.includes(platform) === true;
  const saved = useQuery({
    queryKey: ['document', id],
    queryFn: async () => {
      // With the revision at which there was none, so that a save cannot replace a new one unseen.
      const { revision } = await api.output(id);
      const isThere = (await api.environments()).some(
        (each) => each.name === environment && each.overlays.includes(platform),
      );
      return isThere ? api.source(id) : { text: '{}\n', revision };
    },
  });
  const display = (
    <>
      <Link to={pageOf(platform)}>{platform}</Link> <span className="muted">@</span> {environment}
    </>
  );
  return (
    <>
      <PageHeading
        title={id}
        display={display}
        about={`Laid over every version of ${platform} in ${environment}; shown here on the latest.`}
      >
        {exists && canWrite && <DeleteButton id={id} />}
      </PageHeading>
      {saved.data ? (
        <Workbench key={id} id={id} saved={saved.data} isPublished={exists} />
      ) : (
        <Loaded query={saved}>{() => null}</Loaded>
      )}
    </>
  );
}
