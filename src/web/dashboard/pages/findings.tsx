import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { parsePointer } from '../../../json/pointer.js';
import { capitalize, count } from '../../../support/text.js';
import type { Finding } from '../../../wire/upkeep.js';
import { api } from '../data/queries.js';
import { pageOf, placeIn } from '../links.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Opener } from '../ui/opener.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const TITLES: Readonly<Record<Finding['code'], string>> = {
  redundant_override: 'redundant override',
  settled_condition: 'needless condition',
  outdated_reference: 'outdated reference',
  unused_version: 'unused version',
  unused_secret: 'unused secret',
  names_nothing: 'names nothing',
};

/** What could be tidied on one platform, where this person may write. */
export function Findings({ platform }: { platform: string }): ReactNode {
  const findings = useQuery({
    queryKey: ['findings', platform],
    queryFn: () => api.findings({ platform }),
  });
  return (
    <Loaded query={findings}>
      {(all) =>
        all.length === 0 ? (
          <Empty title="Nothing to tidy">
            Redundant overrides, outdated references and unused versions would be listed here.
          </Empty>
        ) : (
          <>
            <p className="actions">
              <span className="grows muted">{count(all.length, 'finding')}</span>
              {all.some(({ code }) => code === 'redundant_override') && (
                <FixButton platform={platform} />
              )}
            </p>
            <Rows items={all}>
              {(finding) => (
                <FindingRow key={finding.message} platform={platform} finding={finding} />
              )}
            </Rows>
          </>
        )
      }
    </Loaded>
  );
}

function FindingRow({ platform, finding }: { platform: string; finding: Finding }): ReactNode {
  const { code, message, id, path = '' } = finding;
  // A message starts with its place, which here is a link.
  const start = message.indexOf(path ? '": ' : ': ', id.length);
  const advice = message.slice(message.indexOf(' ', start) + 1);
  let page: string | undefined = path ? placeIn(id, parsePointer(path) ?? []) : undefined;
  if (code === 'unused_version') page = pageOf(id);
  if (code === 'unused_secret') page = pageOf(platform, '/secrets');
  return (
    <li>
      <span className="badge">{TITLES[code]}</span>
      <span className="grows">
        {page ? (
          <>
            <Link className="id" to={page}>
              {id} {path}
            </Link>
            <br />
            <span className="muted">{capitalize(advice)}.</span>
          </>
        ) : (
          capitalize(message)
        )}
      </span>
    </li>
  );
}

function FixButton({ platform }: { platform: string }): ReactNode {
  const title = 'Remove redundant overrides';
  async function proposing() {
    const { changes = [], revision } = await api.fix({ platform }, { dryRun: true });
    return { changes, baseRevision: revision };
  }
  return (
    <Opener
      opens={(close) => (
        <ReviewDialog
          title={title}
          action="Remove"
          write={(query) => api.fix({ platform }, query)}
          proposing={proposing}
          onClose={close}
        />
      )}
    >
      {title}
    </Opener>
  );
}
