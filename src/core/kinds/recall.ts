import { text, texts } from './fields.js';
import type { TermsOf } from './kind.js';
import { defineRule } from './rule.js';

/** A notice that some versions are bad, so that ranges pass over them. */
export type Recall = TermsOf<typeof recall>;

export const recall = defineRule(
  {
    platform: text(),
    affected_versions: texts({ maxItems: 1000 }),
    reason: text({ maxLength: 10_000 }),
  },
  {
    name: 'recall',
    format: 1,
    admin: {
      description:
        'Ranges and `latest` pass over the affected versions. `stuck` lists the documents ' +
        'that have no other version to select.',
      example: { platform: 'shared', affected_versions: ['>=1.1.0 <1.1.3'], reason: 'Too slow' },
    },
    rangesOf: (terms) => terms.affected_versions,
    movesRanges: true,
  },
);
