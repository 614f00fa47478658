import { Fragment, type ReactNode } from 'react';
import { savingSecret } from '../../../core/model/changes.js';
import { labelOf, type SecretName } from '../../../core/model/secrets.js';
import type { SecretListing } from '../../../wire/secrets.js';
import { Dialog } from '../ui/dialog.js';
import { Time } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { Rows } from '../ui/rows.js';
import { Loaded } from '../ui/states.js';
import { placeName } from './masks.js';
import { NewValueDialog } from './new-value-dialog.js';
import { SecretReview } from './secret-review.js';
import { type Standing, useStandings } from './standings.js';

interface PlacesProps {
  readonly secret: SecretName;
  readonly onClose: () => void;
}

/** One secret in the base and in each environment, where its values are set and deleted. */
export function PlacesDialog({ secret, onClose }: PlacesProps): ReactNode {
  return (
    <Dialog title={`The secret ${labelOf(secret)}`} isWide onClose={onClose}>
      <div className="secret-places">
        <Loaded query={useStandings(secret)}>
          {(standings) => (
            <Rows items={standings}>
              {(each) => <PlaceRow key={each.id} secret={secret} standing={each} />}
            </Rows>
          )}
        </Loaded>
      </div>
    </Dialog>
  );
}

function PlaceRow({ secret, standing }: { secret: SecretName; standing: Standing }): ReactNode {
  const { id, environment, state, from, saved } = standing;
  const subject = `${labelOf(secret)} in ${placeName(environment)}`;
  const verb = state === 'own' ? 'Replace' : 'Set';
  return (
    <li>
      <strong className="name">{environment ?? 'Base (the plain value)'}</strong>
      <div className="grows">
        {state === 'own' && <span className="badge info">has its own value</span>}
        {state === 'inherited' && <span className="badge">inherits from {placeName(from)}</span>}
        {state === 'unset' && <span className="badge warning">unset</span>}
        {state === 'unknown' && (
          <small>Follows {placeName(from)}, whose values you may not list.</small>
        )}
        {state === 'own' && saved && <Facts saved={saved} />}
      </div>
      <Opener
        aria-label={`${verb} ${subject}`}
        opens={(close) => (
          <NewValueDialog title={`${verb} ${subject}`} id={id} name={secret.name} onClose={close} />
        )}
      >
        {verb}
      </Opener>
      {state === 'own' && (
        <Opener
          aria-label={`Delete ${subject}`}
          opens={(close) => (
            <SecretReview
              title={`Delete ${subject}`}
              action="Delete"
              changes={[savingSecret(id, secret.name, null)]}
              onClose={close}
            />
          )}
        >
          Delete
        </Opener>
      )}
    </li>
  );
}

function Facts({ saved: { author, time, revealedBy } }: { saved: SecretListing }): ReactNode {
  return (
    <small className="dates">
      <span>
        Saved{author && ` by ${author}`} on <Time iso={time} />
      </span>
      <span>
        Shown to {revealedBy.length === 0 && 'nobody'}
        {revealedBy.map(({ name, at }, place) => (
          <Fragment key={name}>
            {place > 0 && '; '}
            {name} on <Time iso={at} />
          </Fragment>
        ))}
      </span>
    </small>
  );
}
