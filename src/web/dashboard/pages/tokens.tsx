import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { hasExpired } from '../../../core/model/tokens.js';
import type { CreatedToken, Token } from '../../../wire/tokens.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { signIn } from '../shell/sign-in.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Time } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { RightsBadges, RightsFields, readRights } from '../ui/rights-fields.js';
import { Rows } from '../ui/rows.js';
import { SecretDialog } from '../ui/secret-dialog.js';
import { Empty, Loaded } from '../ui/states.js';
import { AccessLog, useTokens } from './access-log.js';

export function Tokens(): ReactNode {
  const { isAdmin, isOpen, isPerson } = useRights();
  const tokens = useTokens(isAdmin || isPerson);
  return (
    <>
      <PageHeading
        title="Tokens"
        about={
          isPerson
            ? 'A token that you make counts as you, holds no more than your grants give, and expires within 90 days.'
            : "Who may read and write. A token's name is the author of its commits."
        }
      >
        {(isAdmin || isPerson) && (
          <Opener className="primary" opens={(close) => <NewTokenDialog onClose={close} />}>
            <Plus /> New token
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly unless={isPerson}>
        <Loaded query={tokens}>
          {(all) =>
            all.length === 0 ? (
              <Empty title="No tokens">
                {isOpen
                  ? 'This server is in open mode: anyone on its machine can read and write.'
                  : `Make one for ${isPerson ? 'your command line' : 'each app, person and pipeline'}.`}
              </Empty>
            ) : (
              <Rows items={all}>{(token) => <TokenRow key={token.id} token={token} />}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
      {isAdmin && <AccessLog />}
    </>
  );
}

function TokenRow({ token }: { token: Token }): ReactNode {
  const { id, name, person, expiresAt, createdAt, lastUsedAt } = token;
  return (
    <li>
      <span className="name">
        <strong>{name}</strong> <small className="id">{id}</small>
      </span>
      <span className="grows chips">
        {person && <span className="badge info">within the grants of {person.name}</span>}
        <RightsBadges rights={token} />
      </span>
      <small className="dates">
        <span>
          made <Time iso={createdAt} />
        </span>
        <span>
          {lastUsedAt ? (
            <>
              last used <Time iso={lastUsedAt} />
            </>
          ) : (
            'no use recorded'
          )}
        </span>
        {expiresAt && (
          <span>
            {hasExpired(token, Date.now()) ? 'expired' : 'until'} <Time iso={expiresAt} />
          </span>
        )}
      </small>
      <ConfirmButton action="Revoke" subject={name} act={() => api.revokeToken(id)}>
        Whatever uses the token {id} loses access at once. This cannot be undone.
      </ConfirmButton>
    </li>
  );
}

function NewTokenDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { isOpen, isPerson } = useRights();
  const [created, setCreated] = useState<CreatedToken>();
  // Closing meanwhile would leave a token whose secret nobody has seen.
  const [isSending, setSending] = useState(false);
  const close = isSending ? undefined : onClose;

  async function create(field: (name: string) => string): Promise<void> {
    const expiresAt = field('expires') ? new Date(field('expires')).toISOString() : null;
    setSending(true);
    const made = await api
      .createToken({
        name: field('name'),
        ...(isOpen ? { admin: true } : readRights(field)),
        expiresAt,
      })
      .finally(() => setSending(false));
    setCreated(made);
    await (isOpen ? signIn(made.token) : refreshAll());
  }

  if (created)
    return (
      <SecretDialog
        title="Copy the token now"
        secret={created.token}
        warnings={created.warnings}
        onClose={onClose}
      />
    );
  return (
    <Dialog title="New token" guardsInput onClose={close}>
      <Form action="Create" onSubmit={create} onCancel={close}>
        {isOpen && (
          <p className="notice warning">
            The first token is an admin's, and ends open mode for good.
          </p>
        )}
        <Field
          label="Name"
          name="name"
          required
          placeholder={isPerson ? 'laptop' : 'ios-pipeline'}
        />
        {isPerson && <p className="muted">Here, * stands for all that your grants give.</p>}
        {!isOpen && <RightsFields />}
        <Field
          label="Expires"
          name="expires"
          type="datetime-local"
          hint={`Leave it empty for ${isPerson ? '90 days' : 'never'}.`}
        />
      </Form>
    </Dialog>
  );
}
