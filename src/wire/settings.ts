import Type from 'typebox';
import { type Shape, Strict } from './shape.js';

const expressions = Type.Boolean({
  description: 'Whether `${{ path }}` in a document is a placeholder. Otherwise it is data.',
});

const attributes = Type.Unsafe<Readonly<Record<string, 'text' | 'version' | readonly string[]>>>({
  type: 'object',
  additionalProperties: { type: ['string', 'array'], items: { type: 'string' } },
  description:
    'By name, what a reader can say of itself: `"text"`, `"version"` or a list of values.',
});

export type StoreSettings = Shape<typeof StoreSettings>;
export const StoreSettings = Type.Object({ expressions, attributes });

/** What is left out stays as it is. */
export type SettingsTerms = Shape<typeof SettingsTerms>;
export const SettingsTerms = Strict(
  { expressions: Type.Optional(expressions), attributes: Type.Optional(attributes) },
  { examples: [{ expressions: true }] },
);
