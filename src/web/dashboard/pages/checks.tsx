import { useMutation, useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeAnswer, describeCheck } from '../../../core/checks.js';
import type { CheckListing, CheckTerms } from '../../../wire/checks.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useFormBase } from '../drafts/use-form-base.js';
import { RESULT_BADGES } from '../proposals/evidence.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

export function Checks(): ReactNode {
  const { isAdmin } = useRights();
  const checks = useQuery({ queryKey: ['checks'], queryFn: () => api.checks(), enabled: isAdmin });
  return (
    <>
      <PageHeading title="Checks" about="Ask Prometheus, or any URL, whether a rollout is healthy.">
        {isAdmin && (
          <Opener className="primary" opens={(close) => <CheckDialog onClose={close} />}>
            <Plus /> New check
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly>
        <Loaded query={checks}>
          {(all) =>
            all.length === 0 ? (
              <Empty title="No checks">
                A stage, or a policy's canary, can name one in its proof.
              </Empty>
            ) : (
              <Rows items={all}>{(each) => <CheckRow key={each.id} check={each} />}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
    </>
  );
}

function CheckRow({ check }: { check: CheckListing }): ReactNode {
  const { id, url = '' } = check;
  const trying = useMutation({ mutationFn: () => api.tryCheck(id) });
  return (
    <li>
      <strong className="name">{id}</strong>
      <span className="grows chips">
        <code>{url && new URL(url).host}</code>
        <span className="muted">{describeCheck(check)}</span>
        <span role="status">
          {trying.error && <span className="badge danger">{trying.error.message}</span>}
          {trying.data && (
            <span className={`badge ${RESULT_BADGES[trying.data.result]}`}>
              {describeAnswer(trying.data)}
            </span>
          )}
        </span>
      </span>
      <button
        type="button"
        aria-label={`Try ${id}`}
        disabled={trying.isPending}
        onClick={() => trying.mutate()}
      >
        Try it
      </button>
      <Opener
        aria-label={`Edit ${id}`}
        opens={(close) => <CheckDialog check={check} onClose={close} />}
      >
        Edit
      </Opener>
      <ConfirmButton action="Delete" subject={id} act={() => api.setCheck(id, undefined)}>
        Its headers go with it.
      </ConfirmButton>
    </li>
  );
}

function termsOf(check: CheckListing | undefined): CheckTerms | undefined {
  const { id: _, headerNames: __, url = '', ...terms } = check ?? { id: '' };
  return check && { url, ...terms };
}

function headersIn(text: string): Record<string, string> | undefined {
  if (text === '' || text === 'none') return text ? {} : undefined;
  const lines = text.split(/\s*\n\s*/).map((line, place) => {
    const [, name, value = ''] = /^([^:\s]+):\s*(.*)$/.exec(line) ?? [];
    if (!name) throw new Error(`line ${place + 1} of the headers is not "Name: value"`);
    return [name, value];
  });
  return Object.fromEntries(lines);
}

function CheckDialog({ check, onClose }: { check?: CheckListing; onClose: () => void }): ReactNode {
  const { settle, conflict } = useFormBase(termsOf(check));
  const kept = check?.headerNames?.join(', ');

  async function save(field: (name: string) => string): Promise<void> {
    const id = field('id');
    const number = (name: string) => (field(name) === '' ? undefined : Number(field(name)));
    const headers = headersIn(field('headers'));
    const terms = {
      url: field('url'),
      query: field('query') || undefined,
      min: number('min'),
      max: number('max'),
      everySeconds: number('everySeconds'),
      failures: number('failures'),
    };
    const read = async () => termsOf((await api.checks()).find((each) => each.id === id));
    const settled = await settle(terms, `the check ${id}`, read);
    if (!settled) return;
    await api.setCheck(id, { ...settled.terms, headers });
    onClose();
    await refreshAll();
  }

  return (
    <>
      <Dialog title={`${check ? 'Edit the' : 'New'} check`} guardsInput onClose={onClose}>
        <Form action="Save" onSubmit={save} onCancel={onClose}>
          <Field
            label="Name"
            name="id"
            required
            defaultValue={check?.id}
            readOnly={check !== undefined}
          />
          <Field
            label="URL"
            name="url"
            type="url"
            required
            defaultValue={check?.url}
            placeholder="https://prometheus.example.com"
          />
          <Field
            label="Query"
            name="query"
            lines={2}
            defaultValue={check?.query}
            hint="For Prometheus. With none, the URL is fetched: 2xx passes, and 5xx fails."
          />
          <div className="field-grid">
            <Field
              label="Lowest value that passes"
              name="min"
              type="number"
              step="any"
              defaultValue={check?.min}
            />
            <Field
              label="Highest value that passes"
              name="max"
              type="number"
              step="any"
              defaultValue={check?.max}
            />
            <Field
              label="Seconds between runs"
              name="everySeconds"
              type="number"
              step="any"
              min={0.1}
              placeholder="30"
              defaultValue={check?.everySeconds}
            />
            <Field
              label="Failures in a row that abort"
              name="failures"
              type="number"
              min={1}
              placeholder="2"
              defaultValue={check?.failures}
            />
          </div>
          <Field
            label="Headers"
            name="headers"
            lines={2}
            placeholder="Authorization: Bearer …"
            hint={
              kept
                ? `It has ${kept}. Leave this empty to keep that for the same host, or write "none".`
                : 'One on each line. They are never shown again.'
            }
          />
        </Form>
      </Dialog>
      {conflict}
    </>
  );
}
