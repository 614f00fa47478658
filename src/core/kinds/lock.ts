import { StemmaError } from '../errors.js';
import { optional, text } from './fields.js';
import { defineRule, type RuleKind } from './rule.js';

/** Keeps the documents of published versions as they are. Their outputs still follow their parents. */
export interface Lock {
  readonly platform: string;
  /** Every version, if left out. */
  readonly range?: string;
}

export const lock: RuleKind<Lock> = defineRule(
  { platform: text(), range: optional(text()) },
  {
    name: 'lock',
    format: 2,
    admin: {
      description:
        'From now on, the document of a published version in `range` cannot be changed or deleted. ' +
        'New versions can be published, and outputs still follow their parents.',
      example: { platform: 'shared', range: '<2.0.0' },
    },
    rangesOf: ({ range }) => [range ?? []].flat(),
    check(before, { kind, key: id }) {
      const [first] = kind === 'version' ? lock.covering(before, id) : [];
      if (first && before.entries.get(id)?.document.published) {
        const message = `${id} is locked by ${first.id}; publish a new version, or ask an admin to lift the lock`;
        throw new StemmaError('locked', message, { id, lock: first.id });
      }
    },
  },
);
