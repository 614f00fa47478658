import type { JsonValue } from '../../json/value.js';
import type { Version } from '../../versions/index.js';
import type { PlatformName } from './ids.js';

export interface AnyTerms {
  readonly platform: PlatformName;
}

/** What an admin has laid down for some versions. Deleting their platform does not lift it. */
export interface Rule<Terms = AnyTerms> {
  readonly id: string;
  readonly terms: Terms;
  /** The terms as stored. */
  readonly value: JsonValue;
}

/** A rule whose ranges have been read in its platform's scheme. */
export interface BoundRule<Terms = AnyTerms> extends Rule<Terms> {
  covers(version: Version): boolean;
  /** Spares parsing a version to ask. */
  readonly coversAll?: boolean;
}
