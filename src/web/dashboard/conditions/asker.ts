import type { Attributes } from '../../../core/conditions/context.js';

/** The reader that a table is tried as. */
export interface Asker {
  readonly reader?: string;
  /** The attributes, and the version. */
  readonly context?: Attributes;
}
