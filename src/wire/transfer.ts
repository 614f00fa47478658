import Type from 'typebox';
import { EnvironmentTerms } from './environments.js';
import { Scheme } from './platforms.js';
import { StoreSettings } from './settings.js';
import { ExactObject, OneOfText, type Shape, TextOrNull, Texts } from './shape.js';

export type Side = Shape<typeof Side>;
export const Side = OneOfText(['output', 'content'], 'Outputs, or documents as they were saved.');

/** A line of an export. The platform's published versions follow it. */
export type ExportedPlatform = Shape<typeof ExportedPlatform>;
export const ExportedPlatform = Type.Object({
  platform: Type.String(),
  scheme: Scheme,
  unpublished: Texts,
  latest: TextOrNull,
});

export type ExportedVersion = Shape<typeof ExportedVersion>;
export const ExportedVersion = Type.Object({
  platform: Type.String(),
  environment: Type.Optional(Type.String()),
  version: Type.String(),
  hasCases: Type.Optional(
    Type.Literal(true, {
      description: 'The output has cases. `value` is what a reader with no context gets.',
    }),
  ),
  value: ExactObject('Its output, or its document.'),
});

const ExportedOverlay = Type.Object({
  platform: Type.String(),
  environment: Type.String(),
  value: ExactObject('The overlay.'),
});
const ExportedEnvironment = Type.Object({
  environment: Type.String(),
  ...EnvironmentTerms.properties,
});

export type Exported = Shape<typeof Exported>;
export const Exported = Type.Union([
  ExportedPlatform,
  ExportedVersion,
  ExportedOverlay,
  ExportedEnvironment,
  Type.Object({ settings: StoreSettings }),
]);
