import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { versionOf } from '../../../core/model/names.js';
import { groupBy } from '../../../support/collections.js';
import { count } from '../../../support/text.js';
import type { UsageItem } from '../../../wire/readers.js';
import { api } from '../data/queries.js';
import { Card } from '../ui/card.js';
import { Choices } from '../ui/choices.js';
import { Time } from '../ui/labels.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const LOOK_MS = 15_000;
const PERIODS = [
  ['1', 'Today'],
  ['7', '7 days'],
  ['30', '30 days'],
  ['90', '90 days'],
] as const;

/** An app that says its own version counts under that, and any other under the version that it was given. */
function barsOf(items: readonly UsageItem[]) {
  const bars = Array.from(
    groupBy(items, ({ asked, id }) => asked ?? versionOf(id)),
    ([version, own]) => ({
      version,
      reads: own.reduce((sum, { reads }) => sum + reads, 0),
      lastReadAt: own
        .map(({ lastReadAt }) => lastReadAt)
        .sort()
        .at(-1) as string,
    }),
  );
  return bars.sort((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
}

export function UsageChart({
  platform,
  environment,
}: {
  platform: string;
  environment: string | undefined;
}): ReactNode {
  const [days, setDays] = useState('30');
  const usage = useQuery({
    queryKey: ['usage', platform, days],
    queryFn: () => api.usage({ platform, days: Number(days) }),
    refetchInterval: LOOK_MS,
  });
  return (
    <Card
      title="Reads by app version"
      more={<Choices label="Period" choices={PERIODS} value={days} onChange={setDays} />}
    >
      <Loaded query={usage}>
        {(items) => {
          const bars = barsOf(
            items.filter((item) => item.environment === (environment ?? item.environment)),
          );
          const most = bars.reduce((largest, { reads }) => Math.max(largest, reads), 0);
          if (bars.length === 0)
            return <Empty title="No reads">No app has read it in that time.</Empty>;
          return (
            <Rows items={bars}>
              {({ version, reads, lastReadAt }) => (
                <li key={version} className="usage">
                  <span className="id name">{version}</span>
                  <span className="usage-bar" aria-hidden>
                    <span style={{ width: `${(100 * reads) / most}%` }} />
                  </span>
                  <span className="muted">
                    {count(reads, 'read')}, last <Time iso={lastReadAt} />
                  </span>
                </li>
              )}
            </Rows>
          );
        }}
      </Loaded>
    </Card>
  );
}
