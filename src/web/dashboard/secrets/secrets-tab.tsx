import type { ReactNode } from 'react';
import { savingSecret } from '../../../core/model/changes.js';
import { formatPlatformInEnv } from '../../../core/model/names.js';
import { labelOf, type SecretName } from '../../../core/model/secrets.js';
import { groupBy } from '../../../support/collections.js';
import { listSome } from '../../../support/text.js';
import type { SecretListing } from '../../../wire/secrets.js';
import { Opener } from '../ui/opener.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';
import { placeName } from './masks.js';
import { PlacesDialog } from './places-dialog.js';
import { SecretReview } from './secret-review.js';
import { unsetAmong, useSecrets, useStandings } from './standings.js';

/** The secrets of a platform that have a value where this person may write. */
export function SecretsTab({ platform }: { platform: string }): ReactNode {
  return (
    <Loaded query={useSecrets(platform)}>
      {(all) =>
        all.length === 0 ? (
          <Empty title="No secrets">
            None has a value where you may write. Type <code>{'${{ secrets.NAME }}'}</code> as a
            value, and set the secret from its row.
          </Empty>
        ) : (
          <Rows items={[...groupBy(all, ({ name }) => name)]}>
            {([name, values]) => (
              <SecretRow key={name} secret={{ platform, name }} values={values} />
            )}
          </Rows>
        )
      }
    </Loaded>
  );
}

interface SecretRowProps {
  readonly secret: SecretName;
  readonly values: readonly SecretListing[];
}

function SecretRow({ secret, values }: SecretRowProps): ReactNode {
  const label = labelOf(secret);
  const unset = unsetAmong(useStandings(secret).data);
  const isUsed = values.some(({ used }) => used);
  const deletions = values.map(({ platform, environment, name }) =>
    savingSecret(formatPlatformInEnv(platform, environment), name, null),
  );
  return (
    <li>
      <span className="id name">{secret.name}</span>
      <span className="grows chips">
        <span className="badge">
          set in {listSome(values.map(({ environment }) => placeName(environment)))}
        </span>
        {!isUsed && <span className="badge warning">unused</span>}
        {isUsed && unset.length > 0 && (
          <span className="badge warning">unset in {listSome(unset.map(placeName))}</span>
        )}
      </span>
      <Opener
        aria-label={`Set ${label}`}
        opens={(close) => <PlacesDialog secret={secret} onClose={close} />}
      >
        Set…
      </Opener>
      <Opener
        aria-label={`Delete ${label}`}
        opens={(close) => (
          <SecretReview
            title={`Delete ${label}`}
            action="Delete"
            changes={deletions}
            onClose={close}
          />
        )}
      >
        Delete
      </Opener>
    </li>
  );
}
