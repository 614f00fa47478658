import type { ReactNode } from 'react';
import type { PersonDetails } from '../../../wire/team.js';
import { Snippet } from './snippet.js';

/** What a sign-on provider said of someone. Grants match on nothing else. */
export function SentClaims({
  claims,
  claimsHint,
}: Partial<Pick<PersonDetails, 'claims' | 'claimsHint'>>): ReactNode {
  if (!claims) return null;
  return (
    <>
      {claimsHint && <p className="notice warning">{claimsHint}</p>}
      <Snippet label="Claims at the last sign-in" text={JSON.stringify(claims, null, 2)} />
    </>
  );
}
