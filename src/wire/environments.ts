import Type from 'typebox';
import { type Shape, Strict } from './shape.js';

export type EnvironmentTerms = Shape<typeof EnvironmentTerms>;
export const EnvironmentTerms = Strict(
  {
    parent: Type.Optional(
      Type.String({
        description: "Another environment, whose overlays apply before this one's own.",
      }),
    ),
  },
  { examples: [{}] },
);

export type EnvironmentListing = Shape<typeof EnvironmentListing>;
export const EnvironmentListing = Type.Object({
  name: Type.String(),
  ...EnvironmentTerms.properties,
  overlays: Type.Array(Type.String(), {
    description: 'The platforms that have an overlay here, among those that the caller may read.',
  }),
});
