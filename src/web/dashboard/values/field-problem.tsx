import type { ReactNode } from 'react';
import { ApiError } from '../../../client/http.js';
import { splitEnvironment } from '../../../core/model/names.js';

/** Where a contract refuses an output, and why. */
export interface Breach {
  readonly field: string;
  readonly text: string;
}

/** Also that of an heir, since the value at that place is most likely the one that it inherits. */
export function breachIn(error: unknown, seenAs: string): Breach | undefined {
  if (!(error instanceof ApiError && error.code === 'contract_violation' && error.details?.field))
    return undefined;
  const { id, field, reason } = error.details as { id: string; field: string; reason: string };
  const isOwn = splitEnvironment(id)[0] === splitEnvironment(seenAs)[0];
  return { field, text: `${isOwn ? 'It' : `In ${id}, it`} ${reason}.` };
}

export function FieldProblem({
  breach,
  pointer,
}: {
  breach: Breach | undefined;
  pointer: string;
}): ReactNode {
  return (
    breach &&
    `${breach.field}/`.startsWith(`${pointer}/`) && (
      <small className="problem breach">{breach.text}</small>
    )
  );
}
