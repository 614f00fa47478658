import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { AdminName, RuleName, Terms } from '../../../core/kinds/index.js';
import { api } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useFormBase } from '../drafts/use-form-base.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { IdLink } from '../ui/labels.js';
import { NamesField } from '../ui/names-field.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

/** What differs between the pages of the records that admins lay down by name. */
interface RulePageProps<Kind extends AdminName> {
  readonly kind: Kind;
  readonly title: string;
  readonly about: string;
  readonly summary: (rule: Listed<Terms[Kind]>) => ReactNode;
  readonly Fields: (props: { rule: Listed<Terms[Kind]> | undefined }) => ReactNode;
  readonly readTerms: (field: (name: string) => string, was?: Terms[Kind]) => Terms[Kind];
}

export type Listed<Terms> = { id: string } & Terms;

/** For the rules that are about one platform. */
export function PlatformRulePage<Kind extends RuleName>({
  kind,
  summary,
  Fields,
  ...page
}: RulePageProps<Kind>): ReactNode {
  // One component for as long as the page lasts, or a form would lose its input at each commit.
  const [WithPlatform] = useState(() => ({ rule }: { rule: Listed<Terms[Kind]> | undefined }) => (
    <>
      <NamesField
        of="platform"
        label="Platform"
        name="platform"
        required
        defaultValue={rule?.platform}
      />
      <Fields rule={rule} />
    </>
  ));
  return (
    <RulePage
      {...page}
      kind={kind}
      summary={(rule) => (
        <>
          <IdLink id={rule.platform} />
          {summary(rule)}
        </>
      )}
      Fields={WithPlatform}
    />
  );
}

export function RulePage<Kind extends AdminName>(page: RulePageProps<Kind>): ReactNode {
  const { kind, title, about, summary } = page;
  const { isAdmin } = useRights();
  const rules = useQuery({
    queryKey: ['rules', kind],
    queryFn: () => api.records(kind),
    enabled: isAdmin,
  });
  // Held by the page, since a row goes when someone else lifts its record.
  const [edited, setEdited] = useState<Listed<Terms[Kind]>>();

  const row = (rule: Listed<Terms[Kind]>) => (
    <li key={rule.id}>
      <strong className="name">{rule.id}</strong>
      <span className="grows chips">{summary(rule)}</span>
      <button type="button" aria-label={`Edit ${rule.id}`} onClick={() => setEdited(rule)}>
        Edit
      </button>
      <Opener
        aria-label={`Lift ${rule.id}`}
        opens={(close) => (
          <ReviewDialog
            title={`Lift the ${kind} ${rule.id}`}
            action="Lift"
            write={(query) => api.setRecord(kind, rule.id, undefined, query)}
            onClose={close}
          />
        )}
      >
        Lift
      </Opener>
    </li>
  );

  return (
    <>
      <PageHeading title={title} about={about}>
        {isAdmin && (
          <Opener className="primary" opens={(close) => <RuleDialog page={page} onClose={close} />}>
            <Plus /> New {kind}
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly>
        <Loaded query={rules}>
          {(all) =>
            all.length === 0 ? (
              <Empty title={`No ${title.toLowerCase()}`}>
                You will see what one affects before it applies.
              </Empty>
            ) : (
              <Rows items={all}>{row}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
      {edited && <RuleDialog page={page} rule={edited} onClose={() => setEdited(undefined)} />}
    </>
  );
}

interface RuleDialogProps<Kind extends AdminName> {
  readonly page: RulePageProps<Kind>;
  readonly rule?: Listed<Terms[Kind]>;
  readonly onClose: () => void;
}

function RuleDialog<Kind extends AdminName>({
  page,
  rule,
  onClose,
}: RuleDialogProps<Kind>): ReactNode {
  const { kind, Fields, readTerms } = page;
  const [reviewed, setReviewed] = useState<{
    id: string;
    terms: Terms[Kind];
    baseRevision: number;
  }>();
  const termsOf = (listed: Listed<Terms[Kind]> | undefined) =>
    listed && ({ ...listed, id: undefined } as Terms[Kind]);
  const { settle, conflict } = useFormBase(termsOf(rule));

  async function review(field: (name: string) => string): Promise<void> {
    const id = field('id');
    const read = async () => termsOf((await api.records(kind)).find((each) => each.id === id));
    const settled = await settle(readTerms(field, rule), `the ${kind} ${id}`, read);
    setReviewed(settled && { id, ...settled });
  }

  // The form stays open under the review, so that a refusal loses nothing that was typed.
  return (
    <>
      <Dialog title={rule ? `Edit the ${kind}` : `New ${kind}`} guardsInput onClose={onClose}>
        <Form action="Review" onSubmit={review} onCancel={onClose}>
          <Field
            label="Name"
            name="id"
            required
            defaultValue={rule?.id}
            readOnly={rule !== undefined}
          />
          <Fields rule={rule} />
        </Form>
      </Dialog>
      {conflict}
      {reviewed && (
        <ReviewDialog
          title={`Apply the ${kind} ${reviewed.id}`}
          action="Apply"
          write={(query) =>
            api.setRecord(kind, reviewed.id, reviewed.terms, {
              ...query,
              baseRevision: reviewed.baseRevision,
            })
          }
          onClose={() => setReviewed(undefined)}
          onDone={onClose}
        />
      )}
    </>
  );
}
