// The part of the OSV schema that is read. Other keys are allowed, as the schema keeps growing.

import { anyText, anything, listOf, objectOf, oneOf, text } from '../input/shape.js';

const range = objectOf({
  required: { type: oneOf(['SEMVER', 'ECOSYSTEM', 'GIT']), events: listOf(anything) },
  optional: {},
  vital: ['events'],
});

const affected = objectOf({
  required: {},
  optional: {
    package: objectOf({ required: { ecosystem: text, name: text }, optional: {} }),
    ranges: listOf(range),
    versions: listOf(anyText),
  },
  vital: ['package', 'ranges', 'versions'],
});

export const recordShape = objectOf({
  required: { id: text },
  optional: {
    affected: listOf(affected),
    withdrawn: anyText,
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
export type OsvAffected = ReturnType<typeof affected>;
