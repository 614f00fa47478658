import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { ApiError } from '../../../client/http.js';
import { formatId } from '../../../core/model/names.js';
import { schemeNamed } from '../../../core/model/schemes.js';
import { SCHEME_NAMES } from '../../../wire/names.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { api, queryClient, refreshAll } from '../data/queries.js';
import { savedQuery, writeDraft } from '../drafts/saved.js';
import { pageOf } from '../links.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';

const NOTHING = 'an empty document';

/** Lists a version and opens it. It stays unpublished, and so reaches no app, until it is saved. */
function useAddVersion(): (
  platform: string,
  scheme: string,
  text: string,
  draft?: string,
) => Promise<void> {
  const navigate = useNavigate();
  return async (platform, scheme, text, draft) => {
    const version = schemeNamed(scheme).parseVersion(text).toString();
    const id = formatId(platform, version);
    const { changedCount } = await api
      .commit(
        { changes: [{ op: 'platform', platform, scheme, versions: [version] }] },
        { message: `Add ${id}` },
      )
      .catch((error: unknown) => {
        // Under a policy even listing it needs approval, so it comes into being with its first save.
        if (error instanceof ApiError && error.code === 'approval_required')
          return { changedCount: 1 };
        throw error;
      });
    if (changedCount === 0) throw new Error(`${id} exists already`);
    if (draft !== undefined) writeDraft(id, await queryClient.fetchQuery(savedQuery(id)), draft);
    await refreshAll();
    await navigate(`${pageOf(id)}?environment=`);
  };
}

export function NewPlatformDialog({
  taken,
  onClose,
}: {
  taken: readonly string[];
  onClose: () => void;
}): ReactNode {
  const add = useAddVersion();

  async function create(name: string, scheme: string, version: string): Promise<void> {
    if (taken.includes(name)) throw new Error(`there is a platform named ${name} already`);
    await add(name, scheme, version);
  }

  return (
    <Dialog title="Create a platform" onClose={onClose}>
      <Form
        action="Create"
        onCancel={onClose}
        onSubmit={(field) => create(field('name'), field('scheme'), field('version'))}
      >
        <Field
          label="Name"
          name="name"
          required
          placeholder="core"
          hint="An app, or settings that apps share."
        />
        <Field label="First version" name="version" required defaultValue="1.0.0" />
        <Field
          label="Version scheme"
          name="scheme"
          choices={SCHEME_NAMES}
          hint="It cannot be changed later."
        />
      </Form>
    </Dialog>
  );
}

export function NewVersionDialog({
  platform,
  onClose,
}: {
  platform: PlatformDetails;
  onClose: () => void;
}): ReactNode {
  const add = useAddVersion();
  const { name, scheme, versions } = platform;
  const published = versions.filter((each) => each.published).map(({ version }) => version);

  async function create(version: string, from: string): Promise<void> {
    const draft = from === NOTHING ? undefined : (await api.source(formatId(name, from))).text;
    await add(name, scheme, version, draft);
  }

  return (
    <Dialog title={`Add a version of ${name}`} onClose={onClose}>
      <Form
        action="Add"
        onCancel={onClose}
        onSubmit={(field) => create(field('version'), field('from'))}
      >
        <Field
          label="Version"
          name="version"
          required
          hint="Ranges pass over it until you save its document."
        />
        <Field
          label="Start from"
          name="from"
          choices={[...published.slice(-200).reverse(), NOTHING]}
        />
      </Form>
    </Dialog>
  );
}
