import { measureTask } from '../../json/measure.js';
import type { JsonObject } from '../../json/value.js';
import { requireWithinLimits } from '../model/document.js';
import { unknownKeywords } from '../warnings/keywords.js';
import { exactObject, optional, text, texts } from './fields.js';
import type { TermsOf } from './kind.js';
import { defineRule } from './rule.js';

/** A JSON Schema that the outputs of a platform's published versions must meet. */
export type Contract<Schema = JsonObject> = Omit<TermsOf<typeof contract>, 'schema'> & {
  readonly schema: Schema;
};

// Checking one takes a thread, so that is in registry/contracts.
export const contract = defineRule(
  {
    platform: text(),
    range: optional(text()),
    environments: { ...optional(texts({ maxItems: 64 })), format: 2 },
    schema: exactObject('A JSON Schema: draft 2020-12, or draft-07 if `$schema` says so.'),
  },
  {
    name: 'contract',
    format: 1,
    admin: {
      description:
        'From now on, the outputs of the published versions in `range` must meet `schema`. ' +
        'With `environments`, only there and in the environments that inherit from them. Refused if an output already breaks it.',
      example: { platform: 'mobile', schema: { required: ['timeout'] } },
    },
    rangesOf: ({ range }) => [range ?? []].flat(),
    environmentsOf: ({ environments }) => environments,
    mistakesIn: ({ schema }) => unknownKeywords(schema),
    *validateNew(id, { schema }) {
      const { bytes, nesting } = yield* measureTask(schema);
      requireWithinLimits(`the schema of ${id}`, bytes, nesting);
    },
  },
);
