import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { AttributeType, Settings } from '../../../core/model/settings.js';
import { listWith } from '../../../support/text.js';
import type { WriteQuery } from '../../../wire/commits.js';
import { api, headRevision } from '../data/queries.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Card } from '../ui/card.js';
import { Choices } from '../ui/choices.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textsIn } from '../ui/form.js';
import { Opener } from '../ui/opener.js';

const KINDS = { text: 'Any text', version: 'A version', list: 'One of a list' };
type Kind = keyof typeof KINDS;

/** Merged, so that what another admin declares meanwhile stays. */
async function declare(name: string, type: AttributeType | undefined, query: WriteQuery) {
  const baseRevision = await headRevision();
  const others = Object.entries((await api.settings()).attributes).filter(
    ([each]) => each !== name,
  );
  const attributes = Object.fromEntries(type ? [...others, [name, type]] : others);
  return api.commit(
    { changes: [{ op: 'settings', attributes }], baseRevision, merge: true },
    query,
  );
}

export function AttributesCard({ attributes }: Pick<Settings, 'attributes'>): ReactNode {
  const declared = Object.entries(attributes);
  return (
    <Card
      title="Attributes"
      more={
        <Opener opens={(close) => <AttributeDialog attributes={attributes} onClose={close} />}>
          <Plus /> Declare an attribute
        </Opener>
      }
    >
      {declared.length > 0 && (
        <ul className="rows">
          {declared.map(([name, type]) => (
            <li key={name}>
              <span className="id name">{name}</span>
              <span className="grows">
                {typeof type === 'string' ? KINDS[type] : listWith('or', type)}
              </span>
              <Opener
                aria-label={`Edit ${name}`}
                opens={(close) => (
                  <AttributeDialog attributes={attributes} name={name} onClose={close} />
                )}
              >
                Edit
              </Opener>
              <Opener
                aria-label={`Delete ${name}`}
                opens={(close) => (
                  <ReviewDialog
                    title={`Delete the attribute ${name}`}
                    action="Delete"
                    isDangerous
                    write={(query) => declare(name, undefined, query)}
                    onClose={close}
                  />
                )}
              >
                Delete
              </Opener>
            </li>
          ))}
        </ul>
      )}
      <footer>
        <span>
          What a reader can say of itself, such as its country. Cases can test these, and always the
          version, the reader’s name and a percentage.
        </span>
      </footer>
    </Card>
  );
}

interface AttributeProps extends Pick<Settings, 'attributes'> {
  /** None for a new one. */
  readonly name?: string;
  readonly onClose: () => void;
}

function AttributeDialog({ attributes, name, onClose }: AttributeProps): ReactNode {
  const old = name === undefined ? 'text' : (attributes[name] ?? 'text');
  const [kind, setKind] = useState<Kind>(typeof old === 'string' ? old : 'list');
  const [wanted, setWanted] = useState<{ name: string; type: AttributeType }>();

  function review(field: (name: string) => string): void {
    if (name === undefined && Object.hasOwn(attributes, field('name')))
      throw new Error(`there is an attribute ${field('name')} already`);
    setWanted({ name: field('name'), type: kind === 'list' ? textsIn(field('values')) : kind });
  }
  return (
    <>
      <Dialog
        title={name ? `Edit the attribute ${name}` : 'Declare an attribute'}
        onClose={onClose}
      >
        <Form action="Review" onSubmit={review} onCancel={onClose}>
          <Field
            label="Name"
            name="name"
            required
            readOnly={name !== undefined}
            defaultValue={name}
            placeholder="country"
          />
          <Choices
            label="What it can be"
            choices={Object.entries(KINDS) as [Kind, string][]}
            value={kind}
            onChange={setKind}
          />
          {kind === 'list' && (
            <Field
              label="Values"
              name="values"
              required
              defaultValue={typeof old === 'string' ? '' : old.join(', ')}
              hint="With commas between them, such as: free, pro"
            />
          )}
        </Form>
      </Dialog>
      {wanted && (
        <ReviewDialog
          title={`Declare the attribute ${wanted.name}`}
          action="Save"
          write={(query) => declare(wanted.name, wanted.type, query)}
          onClose={() => setWanted(undefined)}
          onDone={onClose}
        />
      )}
    </>
  );
}
