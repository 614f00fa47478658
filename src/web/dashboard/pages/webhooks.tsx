import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Webhook } from '../../../wire/team.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, namesIn } from '../ui/form.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Snippet } from '../ui/snippet.js';
import { Empty, Loaded } from '../ui/states.js';

const REFRESH_MS = 3000;

export function Webhooks(): ReactNode {
  const { isAdmin } = useRights();
  // A delivery makes no revision, so nothing else would tell of it.
  const webhooks = useQuery({
    queryKey: ['webhooks'],
    queryFn: () => api.webhooks(),
    enabled: isAdmin,
    refetchInterval: REFRESH_MS,
  });
  const taken = webhooks.data?.map(({ id }) => id);

  return (
    <>
      <PageHeading
        title="Webhooks"
        about="Tell Slack, or any other system, of each commit and each step of a proposal."
      >
        {isAdmin && (
          <Opener
            className="primary"
            opens={(close) => <WebhookDialog taken={taken} onClose={close} />}
          >
            <Plus /> New webhook
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly>
        <Loaded query={webhooks}>
          {(all) =>
            all.length === 0 ? (
              <Empty title="No webhooks">They name what changed, and never hold a value.</Empty>
            ) : (
              <Rows items={all}>{(each) => <WebhookRow key={each.id} webhook={each} />}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
    </>
  );
}

function WebhookRow({ webhook }: { webhook: Webhook }): ReactNode {
  const { id, url, platforms = '*', revision, pending, paused, lastError } = webhook;
  return (
    <li>
      <strong className="name">{id}</strong>
      <span className="grows chips">
        <code>{new URL(url).host}</code>
        {platforms !== '*' && <span className="badge">{platforms.join(', ')}</span>}
        {paused && <span className="badge warning">paused: save it to resume</span>}
        {lastError && <span className="badge danger">{lastError.message}</span>}
      </span>
      <span className="muted">
        at revision {revision}
        {pending > 0 && `, ${pending} pending`}
      </span>
      <Opener
        aria-label={`Edit ${id}`}
        opens={(close) => <WebhookDialog webhook={webhook} onClose={close} />}
      >
        Edit
      </Opener>
      <ConfirmButton action="Delete" subject={id} act={() => api.deleteWebhook(id)}>
        What it has not been sent yet is dropped.
      </ConfirmButton>
    </li>
  );
}

function WebhookDialog({
  webhook,
  taken,
  onClose,
}: {
  webhook?: Webhook;
  taken?: readonly string[];
  onClose: () => void;
}): ReactNode {
  const [secret, setSecret] = useState<string>();

  async function save(field: (name: string) => string): Promise<void> {
    if (taken?.includes(field('id')))
      throw new Error(`there is a webhook named ${field('id')} already`);
    const terms = {
      url: field('url'),
      platforms: namesIn(field('platforms')),
      format: field('format') as Webhook['format'],
    };
    const saved = await api.putWebhook(field('id'), terms);
    if (saved.secret) setSecret(saved.secret);
    else onClose();
    await refreshAll();
  }

  return (
    <Dialog
      title={secret ? 'Copy the secret now' : `${webhook ? 'Edit the' : 'New'} webhook`}
      onClose={onClose}
    >
      {secret ? (
        <Form key="done" action="Done" onSubmit={onClose}>
          <Snippet label="It will not be shown again" text={secret} />
        </Form>
      ) : (
        <Form action="Save" onSubmit={save} onCancel={onClose}>
          <Field
            label="Name"
            name="id"
            required
            defaultValue={webhook?.id}
            readOnly={webhook !== undefined}
          />
          <Field label="URL" name="url" type="url" required defaultValue={webhook?.url} />
          <Field
            label="Platforms"
            name="platforms"
            defaultValue={webhook?.platforms?.toString()}
            hint="Leave it empty for all."
          />
          <Field
            label="Format"
            name="format"
            choices={['json', 'slack']}
            defaultValue={webhook?.format}
          />
        </Form>
      )}
    </Dialog>
  );
}
