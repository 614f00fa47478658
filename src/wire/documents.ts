import Type from 'typebox';
import type { Match } from './names.js';
import { ExactObject, OneOfText, revision, type Shape } from './shape.js';

export const Content = ExactObject('A document. It may use `@extends` and `@unset`.', {
  timeout: 30,
});

export const Output = ExactObject('The document with everything it inherits merged in.');

export type ResolvedDocument = Shape<typeof ResolvedDocument>;
export const ResolvedDocument = Type.Object({
  content: Content,
  dependencies: Type.Array(Type.String(), {
    description: 'Its references as written: each once, in document order.',
  }),
  output: Output,
});

export const MatchQuery = Type.Object({
  match: Type.Optional(
    OneOfText<Match>(
      ['floor'],
      "Read the selector as an app's version; select the highest up to it.",
    ),
  ),
});

export type ReadQuery = Shape<typeof ReadQuery>;
export const ReadQuery = Type.Object({
  ...MatchQuery.properties,
  at: Type.Optional(revision('Read as things were at this revision.')),
});
