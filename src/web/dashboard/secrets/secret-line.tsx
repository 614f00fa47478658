import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { platformOf, splitEnvironment } from '../../../core/model/names.js';
import { labelOf } from '../../../core/model/secrets.js';
import { printPretty } from '../../../json/print.js';
import { listSome } from '../../../support/text.js';
import { useRights } from '../data/rights.js';
import { Opener } from '../ui/opener.js';
import { type Masked, placeName } from './masks.js';
import { PlacesDialog } from './places-dialog.js';
import { unsetAmong, useStandings } from './standings.js';
import { type MaskedPlace, useReveal } from './use-reveal.js';

interface SecretLineProps {
  readonly secret: Masked;
  readonly place: MaskedPlace;
  /** Of the cell. */
  readonly label: string;
  /** Whether to name the other environments that lack it. A comparison has columns for those. */
  readonly tellsOfOthers: boolean;
}

/** Below a value that has a secret in it: which that is, where it is unset, and the ways to set and to see it. */
export function SecretLine({ secret, place, label, tellsOfOthers }: SecretLineProps): ReactNode {
  const name = labelOf(secret);
  const { data: standings = [] } = useStandings(secret);
  const canReveal = useRights().canReveal(secret.platform, platformOf(place.seenAs));
  const { value, problem, isAsked, toggle } = useReveal(secret, place);
  const unset = new Set([
    ...(secret.isUnset ? [splitEnvironment(place.seenAs)[1]] : []),
    ...(tellsOfOthers ? unsetAmong(standings) : []),
  ]);
  const action = isAsked ? 'Hide' : 'Reveal';
  return (
    <div className="secret-line">
      <span className="badge">
        <KeyRound /> secret {name}
      </span>
      {standings.length > 0 && (
        <Opener
          aria-label={`Set ${name}: ${label}`}
          opens={(close) => <PlacesDialog secret={secret} onClose={close} />}
        >
          Set…
        </Opener>
      )}
      {!secret.isUnset &&
        (canReveal ? (
          <button type="button" aria-label={`${action} ${name}: ${label}`} onClick={toggle}>
            {action}
          </button>
        ) : (
          <small>You may not reveal it.</small>
        ))}
      {unset.size > 0 && (
        <span className="badge warning">unset in {listSome([...unset].map(placeName), 4)}</span>
      )}
      {value !== undefined && (
        <output className="value">{typeof value === 'string' ? value : printPretty(value)}</output>
      )}
      {problem && (
        <small className="breach" role="alert">
          {problem}
        </small>
      )}
    </div>
  );
}
