import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { formatId, formatPlatformInEnv } from '../../../core/model/names.js';
import type { EnvironmentListing } from '../../../wire/environments.js';
import { api, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useFormBase } from '../drafts/use-form-base.js';
import { pageOf } from '../links.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { IdLink } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const NO_PARENT = '(none)';

export function Environments(): ReactNode {
  const { isAdmin } = useRights();
  const environments = useEnvironments();
  const all = environments.data ?? [];
  return (
    <>
      <PageHeading
        title="Environments"
        about="They share every version. What differs is in overlays, one for a platform in each."
      >
        {isAdmin && (
          <Opener
            className="primary"
            opens={(close) => <EnvironmentDialog all={all} onClose={close} />}
          >
            <Plus /> New environment
          </Opener>
        )}
      </PageHeading>
      <Loaded query={environments}>
        {() =>
          all.length === 0 ? (
            <Empty title="No environments">Most teams start with staging and prod.</Empty>
          ) : (
            <Rows items={all}>
              {(each) => <EnvironmentRow key={each.name} environment={each} all={all} />}
            </Rows>
          )
        }
      </Loaded>
    </>
  );
}

interface Shown {
  readonly environment: EnvironmentListing;
  readonly all: readonly EnvironmentListing[];
}

function EnvironmentRow({ environment, all }: Shown): ReactNode {
  const { name, parent, overlays } = environment;
  const remove = (close: () => void) => (
    <ReviewDialog
      title={`Delete the environment ${name}`}
      action="Delete"
      isDangerous
      write={(query) => api.setEnvironment(name, undefined, query)}
      onClose={close}
    />
  );
  return (
    <li>
      <strong className="name">{name}</strong>
      {parent && <span className="muted">under {parent}</span>}
      <span className="grows chips">
        {overlays.map((platform) => (
          <IdLink key={platform} id={formatPlatformInEnv(platform, name)} />
        ))}
      </span>
      {useRights().isAdmin && (
        <>
          <Opener
            aria-label={`Edit ${name}`}
            opens={(close) => (
              <EnvironmentDialog environment={environment} all={all} onClose={close} />
            )}
          >
            Edit
          </Opener>
          <Opener aria-label={`Delete ${name}`} opens={remove}>
            Delete
          </Opener>
        </>
      )}
    </li>
  );
}

function EnvironmentDialog({
  environment,
  all,
  onClose,
}: Partial<Shown> & Pick<Shown, 'all'> & { onClose: () => void }): ReactNode {
  const [proposed, setProposed] = useState<{ name: string; parent?: string }>();
  const others = all.map(({ name }) => name).filter((name) => name !== environment?.name);

  const { settle, conflict } = useFormBase<{ parent?: string }>(
    environment && { parent: environment.parent },
  );

  async function propose(field: (name: string) => string): Promise<void> {
    const name = field('name');
    const parent = field('parent') === NO_PARENT ? undefined : field('parent');
    const read = async () =>
      (await api.environments())
        .filter((each) => each.name === name)
        .map((each) => ({ parent: each.parent }))[0];
    const settled = await settle({ parent }, `the environment ${name}`, read);
    setProposed(settled && { name, ...settled.terms });
  }

  return (
    <>
      <Dialog title={environment ? 'Edit the environment' : 'New environment'} onClose={onClose}>
        <Form action="Review" onSubmit={propose} onCancel={onClose}>
          <Field
            label="Name"
            name="name"
            required
            placeholder="prod"
            defaultValue={environment?.name}
            readOnly={environment !== undefined}
          />
          <Field
            label="Parent"
            name="parent"
            choices={[NO_PARENT, ...others]}
            defaultValue={environment?.parent}
            hint="The parent's overlays apply before this environment's own."
          />
        </Form>
      </Dialog>
      {conflict}
      {proposed && (
        <ReviewDialog
          title={`Save the environment ${proposed.name}`}
          action="Save"
          write={(query) => api.setEnvironment(proposed.name, { parent: proposed.parent }, query)}
          onClose={() => setProposed(undefined)}
          onDone={onClose}
        />
      )}
    </>
  );
}

/** A platform's overlays, and the way to add one. */
export function OverlayLinks({ platform }: { platform: string }): ReactNode {
  const { canWrite } = useRights();
  const { data: all = [] } = useEnvironments();
  const links = all.flatMap(({ name, overlays }) => {
    const id = formatPlatformInEnv(platform, name);
    if (overlays.includes(platform)) return <IdLink key={id} id={id} />;
    return canWrite(id) ? (
      <Link key={id} className="muted" to={pageOf(id)}>
        Add one for {name}
      </Link>
    ) : (
      []
    );
  });
  return (
    links.length > 0 && (
      <p className="overlays">
        <strong>Overlays</strong> {links}
        <Link to={pageOf(formatId(platform, 'latest'), '/environments')}>Compare environments</Link>
      </p>
    )
  );
}
