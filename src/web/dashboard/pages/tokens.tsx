import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { hasExpired, loneEnvironment } from '../../../core/model/tokens.js';
import type { CreatedToken, Scope, Token } from '../../../wire/tokens.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { signIn } from '../shell/sign-in.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Time } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Snippet } from '../ui/snippet.js';
import { Empty, Loaded } from '../ui/states.js';

const ADMIN = 'Everything, as an admin';
const SCOPED = 'Only the platforms below';
const OVERLAYS_ONLY = 'The same, but writing only their overlays';

export function Tokens(): ReactNode {
  const { isAdmin, isOpen } = useRights();
  const tokens = useQuery({ queryKey: ['tokens'], queryFn: () => api.tokens(), enabled: isAdmin });
  return (
    <>
      <PageHeading
        title="Tokens"
        about="Who may read and write. A token's name is the author of its commits."
      >
        {isAdmin && (
          <Opener className="primary" opens={(close) => <NewTokenDialog onClose={close} />}>
            <Plus /> New token
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly>
        <Loaded query={tokens}>
          {(all) =>
            all.length === 0 ? (
              <Empty title="No tokens">
                {isOpen
                  ? 'This server is in open mode: anyone on its machine can read and write.'
                  : 'Make one for each app, person and pipeline.'}
              </Empty>
            ) : (
              <Rows items={all}>{(token) => <TokenRow key={token.id} token={token} />}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
    </>
  );
}

function TokenRow({ token }: { token: Token }): ReactNode {
  const { id, name, admin, read, write, expiresAt } = token;
  const scope = (verb: string, platforms: Scope) =>
    platforms.length > 0 && (
      <span className="badge">{`${verb} ${platforms === '*' ? 'all' : platforms.join(', ')}`}</span>
    );
  const revoke = (close: () => void) => (
    <Dialog title={`Revoke ${name}?`} onClose={close}>
      <Form
        action="Revoke"
        isDangerous
        onCancel={close}
        onSubmit={() => api.revokeToken(id).then(close).then(refreshAll)}
      >
        <p>Whatever uses it loses access at once. This cannot be undone.</p>
      </Form>
    </Dialog>
  );
  return (
    <li>
      <strong className="name">{name}</strong>
      <span className="grows chips">
        {admin && <span className="badge warning">admin</span>}
        {scope('reads', read)}
        {scope(token.overlaysOnly ? 'writes overlays of' : 'writes', write)}
        {scope('in', token.environments ?? [])}
        {token.defaultEnvironment && (
          <span className="badge">{token.defaultEnvironment} by default</span>
        )}
      </span>
      {expiresAt && (
        <span className="muted">
          {hasExpired(token, Date.now()) ? 'expired' : 'until'} <Time iso={expiresAt} />
        </span>
      )}
      <Opener aria-label={`Revoke ${name}`} opens={revoke}>
        Revoke
      </Opener>
    </li>
  );
}

function NewTokenDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { isOpen } = useRights();
  const [created, setCreated] = useState<CreatedToken>();
  const secret = created?.token;

  async function create(field: (name: string) => string): Promise<void> {
    const [read, write = [], environments = []] = ['read', 'write', 'environments'].map((name) =>
      field(name)
        .split(/[\s,]+/)
        .filter(Boolean),
    );
    const expiresAt = field('expires') ? new Date(field('expires')).toISOString() : null;
    const admin = isOpen || field('access') === ADMIN;
    const made = await api.createToken({
      name: field('name'),
      admin,
      read,
      write,
      expiresAt,
      environments,
      overlaysOnly: field('access') === OVERLAYS_ONLY,
      defaultEnvironment: loneEnvironment(environments, { admin, write }),
    });
    setCreated(made);
    await (isOpen ? signIn(made.token) : refreshAll());
  }

  return (
    <Dialog title={secret ? 'Copy the token now' : 'New token'} onClose={onClose}>
      {secret ? (
        <Form key="done" action="Done" onSubmit={onClose}>
          <Snippet label="It will not be shown again" text={secret} />
          {created.warnings?.map(({ code, message }) => (
            <p key={code} className="notice warning">
              Note that {message}.
            </p>
          ))}
        </Form>
      ) : (
        <Form action="Create" onSubmit={create} onCancel={onClose}>
          {isOpen && (
            <p className="notice warning">
              The first token is an admin's, and ends open mode for good.
            </p>
          )}
          <Field label="Name" name="name" required placeholder="ios-pipeline" />
          {!isOpen && (
            <>
              <Field label="Access" name="access" choices={[SCOPED, OVERLAYS_ONLY, ADMIN]} />
              <Field
                label="May read"
                name="read"
                placeholder="core, ios"
                hint="Names of platforms, or * for all."
              />
              <Field label="May write" name="write" hint="Writing includes reading." />
              <Field
                label="Environments"
                name="environments"
                placeholder="prod"
                hint="Where it has those rights as well, or * for all. A reader with just one reads there by default."
              />
            </>
          )}
          <Field
            label="Expires"
            name="expires"
            type="datetime-local"
            hint="Leave it empty for never."
          />
        </Form>
      )}
    </Dialog>
  );
}
