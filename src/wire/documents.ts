import Type from 'typebox';
import {
  MAX_READER_LENGTH,
  type Match,
  PUBLIC_BUCKETS,
  VARIABLE_DIALECTS,
  VARIABLE_STYLES,
  type VariableDialect,
  type VariableStyle,
} from './names.js';
import { ExactObject, OneOfText, type Shape, when } from './shape.js';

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
      "Take the selector as an app's own version, and select the highest version up to it.",
    ),
  ),
});

const ABOUT_READER = "The reader's lasting name. A rollout may serve this reader a candidate.";

export const Reader = Type.String({
  minLength: 1,
  maxLength: MAX_READER_LENGTH,
  description: ABOUT_READER,
});

const ABOUT_INSTANCE = 'A random text for each process of a reader that reports.';

export const Instance = Type.String({
  minLength: 1,
  maxLength: MAX_READER_LENGTH,
  description: ABOUT_INSTANCE,
});

/** What a read says for the list of readers. */
export type NotingQuery = Shape<typeof NotingQuery>;
export const NotingQuery = Type.Object({
  instance: Type.Optional(
    Type.String({ maxLength: MAX_READER_LENGTH, description: ABOUT_INSTANCE }),
  ),
  inspect: Type.Optional(
    Type.Boolean({
      description:
        'The read is by a person, not an app: leave it out of the list of readers and the usage.',
    }),
  ),
});

export const WaitQuery = Type.Object({
  wait: Type.Optional(
    Type.Number({
      minimum: 0,
      maximum: 120,
      description: 'With `If-None-Match`, wait up to this many seconds for the body to change.',
    }),
  ),
});

export const ReaderQuery = Type.Object({
  ...MatchQuery.properties,
  // It stands for all such parameters, which OpenAPI cannot list. With no type, none of them fails a read.
  'ctx.country': Type.Optional(
    Type.Unsafe<string>({
      description:
        'An example: `ctx.NAME` gives any declared attribute for conditions, and `ctx.version` the version.',
    }),
  ),
  reader: Type.Optional(
    Type.String({
      maxLength: MAX_READER_LENGTH,
      description: `${ABOUT_READER} An empty name counts as none.`,
    }),
  ),
  bucket: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: PUBLIC_BUCKETS - 1,
      description:
        'In place of `reader`, a random number that the app picks once and keeps. The answer stays cacheable.',
    }),
  ),
});

/** For a route that refuses other parameters. */
export const WITH_CONTEXT = { patternProperties: { '^ctx\\.': {} } };

export const PastQuery = Type.Object({
  ...MatchQuery.properties,
  // By the time that a route sees it, `acceptRevisions` has made it a revision.
  at: Type.Optional(
    when<number>('Read the store as it was at this revision or time, or at the end of this day.'),
  ),
});

const ProposalQuery = Type.Object({
  proposal: Type.Optional(Type.String({ description: 'Read the candidate of this proposal.' })),
});

export type ReadQuery = Shape<typeof ReadQuery>;
export const ReadQuery = Type.Object({
  ...PastQuery.properties,
  ...ReaderQuery.properties,
  ...ProposalQuery.properties,
});

export const NamingQuery = Type.Object({
  style: Type.Optional(
    OneOfText<VariableStyle>(
      VARIABLE_STYLES,
      'How to name variables: `API_TIMEOUT_MS` (the default), `api_timeoutMs` or `api__timeoutMs`.',
    ),
  ),
  dialect: Type.Optional(
    OneOfText<VariableDialect>(VARIABLE_DIALECTS, 'The program that will read the file.'),
  ),
  prefix: Type.Optional(
    Type.String({ description: 'A prefix for the name of each variable, such as `APP_`.' }),
  ),
});
