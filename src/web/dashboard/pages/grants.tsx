import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Grant } from '../../../core/kinds/grant.js';
import { count, listSome, quote } from '../../../support/text.js';
import type { PersonListing } from '../../../wire/team.js';
import { api } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { Card } from '../ui/card.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Dialog } from '../ui/dialog.js';
import { Field } from '../ui/form.js';
import { Opener } from '../ui/opener.js';
import { RightsBadges, RightsFields, readRights } from '../ui/rights-fields.js';
import { Rows } from '../ui/rows.js';
import { SentClaims } from '../ui/sent-claims.js';
import { Loaded } from '../ui/states.js';
import { ACCESS_POLL_MS, AccessLog, useTokens } from './access-log.js';
import { RulePage } from './rules.js';

function GrantFields({ rule }: { rule: Grant | undefined }): ReactNode {
  const claims = Object.entries(rule?.claims ?? {}).map((pair) => pair.join('='));
  return (
    <>
      <Field
        label="Claims"
        name="claims"
        required
        lines={2}
        defaultValue={rule && (claims.join('\n') || EVERYONE)}
        placeholder="groups=mobile"
        hint={`One to a line; all must hold. Write ${EVERYONE} for all who can sign on.`}
      />
      <RightsFields rights={rule} />
      <Field
        label="Issuer"
        name="issuer"
        defaultValue={rule?.issuer}
        hint="Only for JWTs from CI, such as https://token.actions.githubusercontent.com."
      />
      <Field
        label="Audience"
        name="audience"
        defaultValue={rule?.audience}
        hint="The audience that those JWTs must name."
      />
    </>
  );
}

const EVERYONE = 'everyone';

/** @param was A claim that is left as it was keeps its type. */
function readClaims(text: string, was: Grant['claims'] = {}): Grant['claims'] {
  const pairs = (text === EVERYONE ? [] : text.split(/\s*\n\s*/)).map((line) => {
    const [, name, value = ''] = /^([^=]+?)\s*=\s*(.*)$/.exec(line) ?? [];
    if (!name) throw new Error(`${quote(line)} is not a claim such as groups=mobile`);
    return [name, String(was[name]) === value ? (was[name] ?? value) : value] as const;
  });
  if (new Map(pairs).size < pairs.length)
    throw new Error('a claim is given twice; for "this or that", make two grants');
  return Object.fromEntries(pairs);
}

export function Grants(): ReactNode {
  return (
    <>
      <RulePage
        kind="grant"
        title="Grants"
        about="Rights for people who sign on, and for JWTs from CI, by what their provider says of them."
        summary={(terms) => (
          <>
            <code>
              {Object.entries(terms.claims)
                .map((pair) => pair.join('='))
                .join(', ') || EVERYONE}
            </code>
            {terms.issuer && (
              <span className="badge info">JWTs of {new URL(terms.issuer).host}</span>
            )}
            <RightsBadges rights={terms} />
          </>
        )}
        Fields={GrantFields}
        readTerms={(field, was) => ({
          claims: readClaims(field('claims'), was?.claims),
          issuer: field('issuer') || undefined,
          audience: field('audience') || undefined,
          ...readRights(field),
        })}
      />
      {useRights().isAdmin && (
        <>
          <People />
          <AccessLog />
        </>
      )}
    </>
  );
}

function ClaimsDialog({
  id,
  name,
  onClose,
}: {
  id: string;
  name: string;
  onClose(): void;
}): ReactNode {
  const person = useQuery({ queryKey: ['people', id], queryFn: () => api.person(id), gcTime: 0 });
  return (
    <Dialog title={name} onClose={onClose}>
      <Loaded query={person}>{(details) => <SentClaims {...details} />}</Loaded>
    </Dialog>
  );
}

function People(): ReactNode {
  const people = useQuery({
    queryKey: ['people'],
    queryFn: () => api.people(),
    refetchInterval: ACCESS_POLL_MS,
  });
  const { data: allTokens = [] } = useTokens(true);
  const tokensOf = (id: string) =>
    allTokens.flatMap(({ name, person }) => (person?.id === id ? name : []));
  const row = ({ id, name, grants, sessions, tokens, lacksGroups }: PersonListing) => (
    <li key={id}>
      <strong className="name">{name}</strong>
      <span className="grows chips">
        {grants.map((each) => (
          <span key={each} className="badge">
            {each}
          </span>
        ))}
        {grants.length === 0 && <span className="muted">no grant</span>}
        {lacksGroups && <span className="badge warning">the provider left out their groups</span>}
      </span>
      <span className="muted">
        {count(sessions, 'session')}, {count(tokens, 'token')}
      </span>
      <Opener
        aria-label={`Claims of ${name}`}
        opens={(close) => <ClaimsDialog id={id} name={name} onClose={close} />}
      >
        Claims
      </Opener>
      <ConfirmButton action="Revoke" subject={name} act={() => api.revokePerson(id)}>
        All their sessions end at once
        {tokensOf(id).length > 0 && `, and so do their tokens ${listSome(tokensOf(id), 50)}`}.
        Remove them at the provider too, or they can sign in again.
      </ConfirmButton>
    </li>
  );
  return (
    <Card title="People who are signed in, or have a token">
      <Loaded query={people}>
        {(all) =>
          all.length === 0 ? (
            <p className="facts muted">Nobody yet.</p>
          ) : (
            <Rows items={all}>{row}</Rows>
          )
        }
      </Loaded>
    </Card>
  );
}
