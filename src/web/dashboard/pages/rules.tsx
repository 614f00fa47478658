import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { RuleResult } from '../../../client/api.js';
import type { RuleName, Terms } from '../../../core/kinds/index.js';
import type { WriteQuery } from '../../../wire/commits.js';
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

/** What differs between the pages of the records that admins lay down by name. */
export interface RulePageProps<Terms> {
  readonly kind: string;
  readonly title: string;
  readonly about: string;
  readonly list: () => Promise<Listed<Terms>[]>;
  /** Saves one or, without terms, lifts it. */
  readonly set: (id: string, terms: Terms | undefined, query: WriteQuery) => Promise<RuleResult>;
  readonly summary: (rule: Listed<Terms>) => ReactNode;
  readonly Fields: (props: { rule: Listed<Terms> | undefined }) => ReactNode;
  readonly readTerms: (field: (name: string) => string) => Terms;
}

export type Listed<Terms> = { id: string } & Terms;

/** For the rules that are about one platform. */
export function PlatformRulePage<Kind extends RuleName>({
  kind,
  summary,
  Fields,
  ...page
}: Omit<RulePageProps<Terms[Kind]>, 'list' | 'set'> & { kind: Kind }): ReactNode {
  // One component for as long as the page lasts, or a form would lose its input at each commit.
  const [WithPlatform] = useState(() => ({ rule }: { rule: Listed<Terms[Kind]> | undefined }) => (
    <>
      <Field label="Platform" name="platform" required defaultValue={rule?.platform} />
      <Fields rule={rule} />
    </>
  ));
  return (
    <RulePage<Terms[Kind]>
      {...page}
      kind={kind}
      list={() => api.rules(kind)}
      set={(id, terms, query) => api.setRule(kind, id, terms, query)}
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

export function RulePage<Terms>(page: RulePageProps<Terms>): ReactNode {
  const { kind, title, about, summary, list, set } = page;
  const { isAdmin } = useRights();
  const rules = useQuery({ queryKey: ['rules', kind], queryFn: list, enabled: isAdmin });
  const taken = rules.data?.map(({ id }) => id) ?? [];

  const row = (rule: Listed<Terms>) => (
    <li key={rule.id}>
      <strong className="name">{rule.id}</strong>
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
            write={(query) => set(rule.id, undefined, query)}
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
              <Empty title={`No ${title.toLowerCase()}`}>
                You will see what one affects before it applies.
              </Empty>
            ) : (
              <Rows items={all}>{row}</Rows>
            )
          }
        </Loaded>
      </AdminsOnly>
    </>
  );
}

interface RuleDialogProps<Terms> {
  readonly page: RulePageProps<Terms>;
  readonly rule?: Listed<Terms>;
  /** Ids that a new rule must not have, since saving it would replace that one. */
  readonly taken?: readonly string[];
  readonly onClose: () => void;
}

function RuleDialog<Terms>({ page, rule, taken, onClose }: RuleDialogProps<Terms>): ReactNode {
  const { kind, Fields, readTerms, set } = page;
  const [reviewed, setReviewed] = useState<{ id: string; terms: Terms }>();

  function review(field: (name: string) => string): void {
    const id = field('id');
    if (taken?.includes(id)) throw new Error(`there is a ${kind} named ${id} already`);
    setReviewed({ id, terms: readTerms(field) });
  }

  // The form stays open under the review, so that a refusal loses nothing that was typed.
  return (
    <>
      <Dialog title={rule ? `Edit the ${kind}` : `New ${kind}`} onClose={onClose}>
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
      {reviewed && (
        <ReviewDialog
          title={`Apply the ${kind} ${reviewed.id}`}
          action="Apply"
          write={(query) => set(reviewed.id, reviewed.terms, query)}
          onClose={() => setReviewed(undefined)}
          onDone={onClose}
        />
      )}
    </>
  );
}
