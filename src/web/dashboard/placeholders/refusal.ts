import { ApiError } from '../../../client/http.js';
import { quote } from '../../../support/text.js';

/** What the server says of a placeholder that it cannot read or fill. */
export interface PlaceholderRefusal {
  /** The output, and the place in it. */
  readonly id: string;
  readonly path: string;
  /** Without those. */
  readonly reason: string;
  /** The path that names nothing. */
  readonly placeholder?: string;
  /** The places that need each other's values. */
  readonly chain?: readonly string[];
  /** The document that has it, unless that is hidden, and the place in that. */
  readonly writtenIn?: string;
  readonly writtenAt?: string;
}

export function placeholderRefusalIn(error: unknown): PlaceholderRefusal | undefined {
  if (!(error instanceof ApiError && error.details?.path)) return undefined;
  if (!error.code.endsWith('_placeholder') && !error.details.writtenIn) return undefined;
  const details = error.details as Omit<PlaceholderRefusal, 'reason'>;
  const place = `${details.id} at ${quote(details.path)}`;
  return { ...details, reason: error.message.slice(error.message.indexOf(': ', place.length) + 2) };
}
