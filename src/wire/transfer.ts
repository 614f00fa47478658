import Type from 'typebox';
import { Scheme } from './platforms.js';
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
  version: Type.String(),
  value: ExactObject('Its output, or its document.'),
});

export type Exported = ExportedPlatform | ExportedVersion;
export const Exported = Type.Union([ExportedPlatform, ExportedVersion]);
