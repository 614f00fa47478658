import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { listSome } from '../../../support/text.js';
import type { AccessEntry } from '../../../wire/team.js';
import type { Token } from '../../../wire/tokens.js';
import { api } from '../data/queries.js';
import { Card } from '../ui/card.js';
import { Time } from '../ui/labels.js';
import { Rows } from '../ui/rows.js';

/** Tokens and sign-ins make no revision, so nothing else would tell of them. */
export const ACCESS_POLL_MS = 3000;

export function useTokens(enabled: boolean): UseQueryResult<Token[]> {
  return useQuery({
    queryKey: ['tokens'],
    queryFn: () => api.tokens(),
    enabled,
    refetchInterval: ACCESS_POLL_MS,
  });
}

export function AccessLog(): ReactNode {
  const { data = [] } = useQuery({
    queryKey: ['access log'],
    queryFn: () => api.accessLog(),
    refetchInterval: ACCESS_POLL_MS,
  });
  if (data.length === 0) return null;
  return (
    <Card title="Changes of access">
      <Rows items={[...data.entries()]}>
        {([place, entry]) => (
          <li key={place}>
            <span className="grows">{describe(entry)}</span>
            <Time iso={entry.time} />
          </li>
        )}
      </Rows>
    </Card>
  );
}

function describe({ author, action, person, tokens }: AccessEntry): string {
  const named = listSome(
    tokens.map(({ id, name }) => `${name} (${id})`),
    50,
  );
  if (action === 'person.revoked')
    return `${author} revoked ${person}${named && `, with the tokens ${named}`}`;
  return `${author} ${action === 'token.created' ? 'made' : 'revoked'} the token ${named}`;
}
