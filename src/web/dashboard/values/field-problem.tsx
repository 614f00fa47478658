import type { ReactNode } from 'react';
import { ApiError } from '../../../client/http.js';
import { splitEnvironment } from '../../../core/model/names.js';
import { forReader } from '../../../core/refusal.js';
import { placeholderRefusalIn } from '../placeholders/refusal.js';
import { isWithin } from './rows.js';

/** Where an output is refused, by a contract or for an expression, and why. */
export interface Breach {
  readonly fields: readonly string[];
  readonly text: string;
}

/** Also that of an heir, since the value at that place is most likely the one that it inherits. */
export function breachIn(error: unknown, seenAs: string): Breach | undefined {
  const refusal = placeholderRefusalIn(error);
  if (refusal) {
    const { id, path, chain, reason } = refusal;
    const text =
      id === seenAs ? reason.replace(/^./, (first) => first.toUpperCase()) : `In ${id}: ${reason}`;
    return { fields: chain ?? [path], text };
  }
  if (!(error instanceof ApiError && error.code === 'contract_violation' && error.details?.field))
    return undefined;
  const { id, field, reason, context } = error.details as {
    id: string;
    field: string;
    reason: string;
    context?: Record<string, string | number>;
  };
  const isOwn = splitEnvironment(id)[0] === splitEnvironment(seenAs)[0];
  return {
    fields: [field],
    text: `${isOwn ? 'It' : `In ${id}, it`} ${reason}${context ? forReader(context) : ''}.`,
  };
}

export function FieldProblem({
  breach,
  pointer,
}: {
  breach: Breach | undefined;
  pointer: string;
}): ReactNode {
  return (
    breach?.fields.some((field) => isWithin(field, pointer)) && (
      <small className="problem breach">{breach.text}</small>
    )
  );
}
