import { KeyRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { savingSecret } from '../../../core/model/changes.js';
import { platformOf } from '../../../core/model/names.js';
import { checkSecretName } from '../../../core/model/secrets.js';
import { formatPlaceholder, SECRETS } from '../../../core/placeholders/template.js';
import { printJson } from '../../../json/print.js';
import type { CommitRequest } from '../../../wire/commits.js';
import { api } from '../data/queries.js';
import { changesOf } from '../drafts/changes.js';
import { readSavedAt } from '../drafts/saved.js';
import { useDrafts } from '../drafts/store.js';
import { ask } from '../drafts/texts.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { announce } from '../ui/announcements.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import type { Place, Tree } from './tree.js';

/** A text that a document had at a revision. */
interface Plain {
  readonly id: string;
  readonly revision: number;
  readonly path: readonly string[];
  readonly text: string;
}

interface MakeSecretProps {
  readonly tree: Tree;
  readonly path: readonly string[];
  readonly place: Place;
}

/** Offered for a plain text that the edited document has itself. */
export function MakeSecret({ tree: { editedId, shown }, path, place }: MakeSecretProps): ReactNode {
  const [plain, setPlain] = useState<Plain>();
  const text = place.isOwn && !place.uses && typeof place.value === 'string' && place.value;
  return (
    <>
      {text && (
        <button
          type="button"
          className="icon"
          aria-label={`Make it a secret: ${path.join('.')}`}
          title="Make it a secret"
          onClick={() => setPlain({ id: editedId, revision: shown.revision, path, text })}
        >
          <KeyRound />
        </button>
      )}
      {plain && <MakeSecretDialog plain={plain} onClose={() => setPlain(undefined)} />}
    </>
  );
}

function MakeSecretDialog({ plain, onClose }: { plain: Plain; onClose: () => void }): ReactNode {
  const { id, path } = plain;
  const [request, setRequest] = useState<CommitRequest>();
  const hasDraft = useDrafts().has(id);
  const title = `Make ${path.join('.')} a secret`;
  const forgetting = (
    <>
      The old text stays in the history of {id}, for all who may read that. To drop it, an admin
      runs <code>stemma forget {id}</code>. Older backups keep it, so it is safest to change the
      value too.
    </>
  );

  function finish(): void {
    onClose();
    announce(`${path.join('.')} is a secret now`, forgetting);
  }
  return (
    <>
      <Dialog title={title} onClose={onClose}>
        <Form
          action="Review"
          isDisabled={hasDraft}
          onSubmit={async (field) => setRequest(await extracting(plain, field('name')))}
          onCancel={onClose}
        >
          {hasDraft && (
            <p className="notice warning">Save or discard your changes to {id} first.</p>
          )}
          <Field
            label="Name of the secret"
            name="name"
            required
            defaultValue={path.join('-').replace(/[^\w-]+/g, '-')}
            hint={`One commit saves the text as a secret of ${platformOf(id)}, and puts a placeholder here.`}
          />
          <p>{forgetting}</p>
        </Form>
      </Dialog>
      {request && (
        <ReviewDialog
          title={title}
          action="Save"
          write={(query) => api.commit(request, query)}
          proposing={() => request}
          onClose={() => setRequest(undefined)}
          onDone={finish}
        />
      )}
    </>
  );
}

/** It is made on the revision that was shown, so it is refused if someone has changed the text since. */
async function extracting(
  { id, revision, path, text }: Plain,
  name: string,
): Promise<CommitRequest> {
  checkSecretName(name);
  const secret = savingSecret(platformOf(id), name, text);
  const taken = await api.secrets(secret.platform);
  if (taken.some((each) => each.name === name && each.environment === secret.environment))
    throw new Error(`${platformOf(id)} has a secret named ${name} already; choose another name`);

  const saved = await readSavedAt(id, revision);
  const value = printJson(formatPlaceholder({ path: SECRETS + name, encodes: 0 }));
  const edited = await ask(
    'edit',
    { ...saved, from: saved.text },
    [{ op: 'set', path, value }],
    [],
  );
  const changes = await changesOf([{ id, text: edited.text }], true);
  return { changes: [...changes, secret], baseRevision: revision, merge: true };
}
