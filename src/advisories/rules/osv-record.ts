// The part of the OSV schema that is read. Other keys are allowed, as the schema keeps growing.

import { anyText, anything, listOf, objectOf, oneOf, text } from '../input/shape.js';

const range = objectOf({
  required: { type: oneOf(['SEMVER', 'ECOSYSTEM', 'GIT']), events: listOf(anything) },
  optional: {},
  vital: ['events'],
});

export const affectedShape = objectOf({
  required: {},
  optional: {
    package: objectOf({ required: { ecosystem: text, name: text }, optional: {} }),
    ranges: listOf(range),
    versions: listOf(anyText),
    severity: anything,
    database_specific: anything,
  },
  vital: ['package', 'ranges', 'versions'],
});

export const recordShape = objectOf({
  required: { id: text },
  optional: {
    // Each is checked as it is read, so that an odd one spares the others.
    affected: listOf(anything),
    severity: anything,
    withdrawn: anything,
    summary: anyText,
    details: anyText,
    published: anyText,
    modified: anyText,
    aliases: listOf(anyText),
    references: listOf(objectOf({ required: {}, optional: { type: anyText, url: anyText } })),
    database_specific: objectOf({
      required: {},
      optional: { severity: anything, cwe_ids: anything },
    }),
  },
  vital: ['affected'],
});

export type OsvRecord = ReturnType<typeof recordShape>;
export type OsvAffected = ReturnType<typeof affectedShape>;
