import { useMutation, useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { whyUnknown } from '../../../core/warnings/unknown-names.js';
import type { Webhook, WebhookTerms } from '../../../wire/team.js';
import { api, refreshAll, usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useFormBase } from '../drafts/use-form-base.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, namesIn } from '../ui/form.js';
import { Time } from '../ui/labels.js';
import { NamesField } from '../ui/names-field.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { SecretDialog } from '../ui/secret-dialog.js';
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

  return (
    <>
      <PageHeading
        title="Webhooks"
        about="Tell Slack, or any other system, of each commit and each step of a proposal."
      >
        {isAdmin && (
          <Opener className="primary" opens={(close) => <WebhookDialog onClose={close} />}>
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
  const { id, url, platforms = '*', pending, paused, lastError, deliveredAt, nextTryAt } = webhook;
  const known = usePlatforms().data?.map(({ name }) => name);
  const unknown = known && whyUnknown('platform', [platforms], known);
  const test = useMutation({ mutationFn: () => api.testWebhook(id) });
  const failure = test.error?.message ?? test.data?.error;
  return (
    <li>
      <strong className="name">{id}</strong>
      <span className="grows chips">
        <code>{new URL(url).host}</code>
        {platforms !== '*' && <span className="badge">{platforms.join(', ')}</span>}
        {unknown && <span className="badge warning">{unknown}</span>}
        {paused && <span className="badge warning">paused: save it to resume</span>}
        {lastError && <span className="badge danger">{lastError.message}</span>}
        <span role="status">
          {failure && <span className="badge danger">the test failed: {failure}</span>}
          {test.data?.delivered && <span className="badge good">the test arrived</span>}
        </span>
      </span>
      <small className="dates">
        <span>
          {deliveredAt ? (
            <>
              last delivery <Time iso={deliveredAt} />
            </>
          ) : (
            'no delivery yet'
          )}
        </span>
        {lastError && (
          <span>
            last error <Time iso={lastError.time} />
          </span>
        )}
        {pending > 0 && (
          <span>
            {pending} waiting
            {nextTryAt && (
              <>
                ; next try <Time iso={nextTryAt} />
              </>
            )}
          </span>
        )}
      </small>
      <button
        type="button"
        aria-label={`Send a test to ${id}`}
        disabled={test.isPending}
        onClick={() => test.mutate()}
      >
        Send a test
      </button>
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

function termsOf(webhook: Webhook | undefined): WebhookTerms | undefined {
  return webhook && { url: webhook.url, platforms: webhook.platforms, format: webhook.format };
}

function WebhookDialog({
  webhook,
  onClose,
}: {
  webhook?: Webhook;
  onClose: () => void;
}): ReactNode {
  const [secret, setSecret] = useState<string>();
  // Closing meanwhile would leave a webhook whose secret nobody has seen.
  const [isSending, setSending] = useState(false);
  const close = isSending ? undefined : onClose;
  const { settle, conflict } = useFormBase(termsOf(webhook));

  async function save(field: (name: string) => string): Promise<void> {
    const id = field('id');
    const terms = {
      url: field('url'),
      platforms: namesIn(field('platforms')),
      format: field('format') as Webhook['format'],
    };
    const read = async () => termsOf((await api.webhooks()).find((each) => each.id === id));
    setSending(true);
    const saved = await settle(terms, `the webhook ${id}`, read)
      .then((settled) => settled && api.putWebhook(id, settled.terms))
      .finally(() => setSending(false));
    if (saved?.secret) setSecret(saved.secret);
    else if (saved) onClose();
    await refreshAll();
  }

  if (secret) return <SecretDialog title="Copy the secret now" secret={secret} onClose={onClose} />;
  return (
    <>
      <Dialog title={`${webhook ? 'Edit the' : 'New'} webhook`} guardsInput onClose={close}>
        <Form action="Save" onSubmit={save} onCancel={close}>
          <Field
            label="Name"
            name="id"
            required
            defaultValue={webhook?.id}
            readOnly={webhook !== undefined}
          />
          <Field label="URL" name="url" type="url" required defaultValue={webhook?.url} />
          <NamesField
            of="platform"
            label="Platforms"
            name="platforms"
            defaultValue={webhook?.platforms}
            hint="Leave it empty for all."
          />
          <Field
            label="Format"
            name="format"
            choices={['json', 'slack']}
            defaultValue={webhook?.format}
          />
        </Form>
      </Dialog>
      {conflict}
    </>
  );
}
