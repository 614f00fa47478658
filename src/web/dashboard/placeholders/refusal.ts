import { ApiError } from '../../../client/http.js';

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
  return error.details as unknown as PlaceholderRefusal;
}
