import { Type } from 'typebox';
import { ExactObject, TextOrNull, Texts } from './shape.js';

/** What Spring Cloud Config calls an environment. */
export const SpringEnvironment = Type.Object({
  name: Type.String(),
  profiles: Texts,
  label: TextOrNull,
  version: Type.String({ description: 'The version that was selected.' }),
  state: Type.String({ description: 'It changes whenever the properties do.' }),
  propertySources: Type.Array(
    Type.Object({ name: Type.String(), source: ExactObject('The output as properties.') }),
  ),
});
