import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { RuleName, Terms } from '../../../core/kinds/index.js';
import { api } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { IdLink } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

export type Listed<Kind extends RuleName> = { id: string } & Terms[Kind];

/** What differs between the page of contracts and that of recalls. */
export interface RulePageProps<Kind extends RuleName> {
  readonly kind: Kind;
  readonly title: string;
  readonly about: string;
  readonly summary: (rule: Listed<Kind>) => ReactNode;
  readonly Fields: (props: { rule: Listed<Kind> | undefined }) => ReactNode;
  readonly readTerms: (field: (name: string) => string) => Terms[Kind];
}

export function RulePage<Kind extends RuleName>(page: RulePageProps<Kind>): ReactNode {
  const { kind, title, about, summary } = page;
  const { isAdmin } = useRights();
  const rules = useQuery({
    queryKey: ['rules', kind],
    queryFn: () => api.rules(kind),
    enabled: isAdmin,
  });
  const taken = rules.data?.map(({ id }) => id) ?? [];

  const row = (rule: Listed<Kind>) => (
    <li key={rule.id}>
      <strong className="name">{rule.id}</strong>
      <IdLink id={rule.platform} />
      <span className="grows chips">{summary(rule)}</span>
      <Opener
        aria-label={`Edit ${rule.id}`}
        opens={(close) => <RuleDialog page={page} rule={rule} onClose={close} />}
      >
        Edit
      </Opener>
      <Opener
        aria-label={`Lift ${rule.id}`}
        opens={(close) => (
          <ReviewDialog
            title={`Lift the ${kind} ${rule.id}`}
            action="Lift"
            write={(query) => api.setRule(kind, rule.id, undefined, query)}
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
          <Opener
            className="primary"
            opens={(close) => <RuleDialog page={page} taken={taken} onClose={close} />}
          >
            <Plus /> New {kind}
          </Opener>
        )}
      </PageHeading>
      <AdminsOnly>
        <Loaded query={rules}>
          {(all) =>
            all.length === 0 ? (
              <Empty title={`No ${kind}s`}>You will see what one affects before it applies.</Empty>
            ) : (
              <Rows items={all}>{row}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
    </>
  );
}

interface RuleDialogProps<Kind extends RuleName> {
  readonly page: RulePageProps<Kind>;
  readonly rule?: Listed<Kind>;
  /** Ids that a new rule must not have, since saving it would replace that one. */
  readonly taken?: readonly string[];
  readonly onClose: () => void;
}

function RuleDialog<Kind extends RuleName>({
  page,
  rule,
  taken,
  onClose,
}: RuleDialogProps<Kind>): ReactNode {
  const { kind, Fields, readTerms } = page;
  const [proposed, setProposed] = useState<{ id: string; terms: Terms[Kind] }>();

  function propose(field: (name: string) => string): void {
    const id = field('id');
    if (taken?.includes(id)) throw new Error(`there is a ${kind} named ${id} already`);
    setProposed({ id, terms: readTerms(field) });
  }

  // The form stays open under the review, so that a refusal loses nothing that was typed.
  return (
    <>
      <Dialog title={rule ? `Edit the ${kind}` : `New ${kind}`} onClose={onClose}>
        <Form action="Review" onSubmit={propose} onCancel={onClose}>
          <Field
            label="Name"
            name="id"
            required
            defaultValue={rule?.id}
            readOnly={rule !== undefined}
          />
          <Field label="Platform" name="platform" required defaultValue={rule?.platform} />
          <Fields rule={rule} />
        </Form>
      </Dialog>
      {proposed && (
        <ReviewDialog
          title={`Apply the ${kind} ${proposed.id}`}
          action="Apply"
          write={(query) => api.setRule(kind, proposed.id, proposed.terms, query)}
          onClose={() => setProposed(undefined)}
          onDone={onClose}
        />
      )}
    </>
  );
}
