export type VersionErrorCode =
  /** Text that cannot be parsed, or a value that is no version. */
  | 'invalid_version'
  | 'invalid_range'
  /** A part that has to be a whole number is something else. */
  | 'not_numeric'
  /** A name, index or slice picks no part of a version. */
  | 'no_such_part'
  /** A release was given where only a pre-release will do. */
  | 'not_prerelease'
  /** No text in the dialect means exactly this set. */
  | 'unprintable_range'
  /** No npm range means what a range of another syntax does. */
  | 'inexact_range';

/**
 * The error behind every refusal in this library.
 *
 * @example
 * try {
 *   semver.parse('1.02.3');
 * } catch (error) {
 *   if (error instanceof VersionError) console.log(error.code, error.position); // invalid_version 2
 * }
 */
export class VersionError extends Error {
  override readonly name: string = 'VersionError';

  constructor(
    message: string,
    readonly code: VersionErrorCode,
    /** The whole text; the message quotes only an excerpt. Empty if there was no text. */
    readonly input: string = '',
    /** The index into `input` at which the problem starts. */
    readonly position: number = 0,
  ) {
    super(message);
  }
}

/** What was being read. */
export type Subject = 'version' | 'range';

export function malformed(
  subject: Subject,
  input: string,
  position: number,
  reason: string,
): VersionError {
  const message = `Invalid ${subject} ${excerpt(input, position)} at position ${position}: ${reason}`;
  return new VersionError(message, `invalid_${subject}`, input, position);
}

/** For a value that is neither text nor something this scheme parsed. */
export function wrongType(subject: Subject, scheme: string, value: unknown): VersionError {
  const found = value === null ? 'null' : typeof value;
  const message = `Invalid ${subject}: expected a string or a ${scheme} ${subject}, found ${found}`;
  return new VersionError(message, `invalid_${subject}`);
}

/** Names a value of any type and size in a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return excerpt(value, 0);
  return typeof value === 'number' || value === null ? String(value) : typeof value;
}

const EXCERPT_LENGTH = 48;

/** Quotes the text around `position`, so that a huge or hostile input cannot flood a log. */
function excerpt(input: string, position: number): string {
  const start = Math.max(0, Math.min(position - EXCERPT_LENGTH / 2, input.length - EXCERPT_LENGTH));
  const end = start + EXCERPT_LENGTH;
  const quoted = JSON.stringify(input.slice(start, end));
  return `${start > 0 ? '...' : ''}${quoted}${end < input.length ? '...' : ''}`;
}
