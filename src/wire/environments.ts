import Type from 'typebox';
import { type Shape, Strict } from './shape.js';

export type EnvironmentTerms = Shape<typeof EnvironmentTerms>;
export const EnvironmentTerms = Strict(
  { parent: Type.Optional(Type.String({ description: 'Its overlays apply here too, first.' })) },
  { examples: [{}] },
);

export type EnvironmentListing = Shape<typeof EnvironmentListing>;
export const EnvironmentListing = Type.Object({
  name: Type.String(),
  ...EnvironmentTerms.properties,
  overlays: Type.Array(Type.String(), {
    description: 'The platforms that have one here, among those that the caller may read.',
  }),
});
