import Type from 'typebox';
import { Ok, Revision, type Shape, Strict, TextOrNull } from './shape.js';

export const SecretValue = Strict(
  { value: Type.String({ description: 'Text of up to 64 KiB.' }) },
  { examples: [{ value: 'correct horse' }] },
);

/** One value of a secret, but never what that is. */
export type SecretListing = Shape<typeof SecretListing>;
export const SecretListing = Type.Object({
  platform: Type.String(),
  environment: Type.Optional(Type.String({ description: 'Left out for the plain value.' })),
  name: Type.String(),
  mask: Type.String({ description: 'What stands for it in outputs.' }),
  revision: Revision,
  time: Type.String(),
  author: TextOrNull,
  used: Type.Boolean({ description: 'Whether a placeholder names it.' }),
  revealedBy: Type.Array(Type.Object({ name: Type.String(), at: Type.String() }), {
    description:
      'Who revealed this value or an earlier one, and when they last did. The latest comes first.',
  }),
});

export type RekeyResult = Shape<typeof RekeyResult>;
export const RekeyResult = Type.Object({
  ...Ok.properties,
  key: Type.String({ description: 'The id of the key that the store now needs.' }),
  changed: Type.Boolean({
    description: 'False if it needed that one already, or has no secrets yet.',
  }),
});

export type RevealQuery = Shape<typeof RevealQuery>;
export const RevealQuery = Type.Object({
  reveal: Type.Optional(
    Type.Boolean({
      description:
        'Give the value of each secret that the caller may reveal. `Stemma-Masked` counts the others.',
    }),
  ),
  only: Type.Optional(
    Type.String({ description: 'Reveal just this secret, such as `core.db-password`.' }),
  ),
});
