import type { JsonError } from '../json/errors.js';

export type ErrorCode =
  | JsonError['code']
  | 'invalid_request'
  | 'invalid_name'
  | 'invalid_version'
  | 'invalid_selector'
  | 'invalid_directive'
  | 'invalid_schema'
  | 'contract_violation'
  | 'warnings'
  | 'unresolved_reference'
  | 'circular_dependency'
  | 'invalid_placeholder'
  | 'unresolved_placeholder'
  | 'circular_placeholder'
  | 'invalid_condition'
  | 'too_many_combinations'
  | 'output_too_large'
  | 'output_too_deep'
  | 'unprintable'
  | 'unauthorized'
  | 'forbidden'
  | 'rate_limited'
  | 'last_admin'
  | 'not_found'
  | 'forgotten'
  | 'method_not_allowed'
  | 'already_published'
  | 'duplicate_version'
  | 'has_dependents'
  | 'locked'
  | 'scheme_conflict'
  | 'revision_conflict'
  | 'patch_conflict'
  | 'rollout_conflict'
  | 'approval_required'
  | 'canary_required'
  | 'too_early'
  | 'unproven'
  | 'precondition_failed'
  | 'unsupported_media_type'
  | 'unsupported_encoding'
  | 'no_key'
  | 'unavailable';

export type ErrorDetails = Readonly<Record<string, unknown>>;

/** A request that Stemma declines. Programs rely on `code` and `details`; the message is for people. */
export class StemmaError extends Error {
  override readonly name: string = 'StemmaError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details?: ErrorDetails,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** `undefined` in place of a `StemmaError`. */
export function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof StemmaError) return undefined;
    throw error;
  }
}

export function invalidRequest(message: string): StemmaError {
  return new StemmaError('invalid_request', message);
}
