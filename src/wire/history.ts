import Type from 'typebox';
import { Patch } from './commits.js';
import {
  ExactValue,
  OneOfText,
  Revision,
  revision,
  type Shape,
  TextOrNull,
  Texts,
} from './shape.js';
import { Side } from './transfer.js';

/** `author` and `message` are `null` for a caller who may not see them. */
export type LogItem = Shape<typeof LogItem>;
export const LogItem = Type.Object({
  revision: Revision,
  time: Type.String(),
  author: TextOrNull,
  message: TextOrNull,
  override: Type.Optional(
    Type.String({ description: 'Why an admin went ahead without what a policy requires.' }),
  ),
  proposal: Type.Optional(
    Type.String({
      description:
        'The proposal that this commit landed. `authors` and `approvers` are those of the proposal.',
    }),
  ),
  authors: Type.Optional(Texts),
  approvers: Type.Optional(Texts),
  from: Type.Optional(ExactValue),
  to: Type.Optional(ExactValue),
  forgotten: Type.Optional(
    Type.Literal(true, {
      description: 'With `path`: the value before this commit has been forgotten.',
    }),
  ),
});

export type CommitDetails = Shape<typeof CommitDetails>;
export const CommitDetails = Type.Object({
  ...LogItem.properties,
  writes: Type.Array(
    Type.Object({
      kind: Type.String({ description: 'Such as `platform`, `version` or `contract`.' }),
      key: Type.String(),
      deleted: Type.Boolean(),
    }),
  ),
});

export type PageQuery = Shape<typeof PageQuery>;
export const PageQuery = Type.Object({
  before: Type.Optional(revision('Only the commits before this revision.')),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'The most commits to list; 50 by default.',
    }),
  ),
});

export type HistoryQuery = Shape<typeof HistoryQuery>;
export const HistoryQuery = Type.Object({
  ...PageQuery.properties,
  path: Type.Optional(
    Type.String({
      maxLength: 1024,
      description:
        'A dotted path or a JSON Pointer: only the commits that changed the value there, with `from` and `to`. One request examines up to 200 commits; to go on, send its `Stemma-Next` as `before`.',
    }),
  ),
});

export type LogQuery = Shape<typeof LogQuery>;
export const LogQuery = Type.Object({
  ...PageQuery.properties,
  platform: Type.Optional(
    Type.String({
      description: "Only the commits that wrote this platform's versions or overlays.",
    }),
  ),
  environment: Type.Optional(
    Type.String({
      description: 'Only the commits that wrote this environment, or an overlay in it.',
    }),
  ),
  author: Type.Optional(Type.String()),
});

export type CommitEdits = Shape<typeof CommitEdits>;
export const CommitEdits = Type.Object({
  writes: Type.Array(
    Type.Object({
      kind: Type.String(),
      key: Type.String(),
      state: OneOfText(['added', 'changed', 'deleted']),
      edits: Type.Array(
        Type.Object({
          path: Type.String(),
          from: Type.Optional(Type.String()),
          to: Type.Optional(Type.String()),
        }),
        {
          description:
            'The first 20 edits of a changed document. Values are JSON text, with any cases in words, and long ones are cut short.',
        },
      ),
      editCount: Type.Integer(),
    }),
    { description: 'The first 20 things that the commit wrote.' },
  ),
  writeCount: Type.Integer(),
});

export const DiffQuery = Type.Object({
  from: Type.String({
    description:
      'A reference; `@12` at its end reads at revision 12, and `@2026-03-04` at that date or time.',
  }),
  to: Type.String({ description: 'The reference to compare it with, written as `from` is.' }),
  of: Type.Optional(Side),
});

export type Comparison = Shape<typeof Comparison>;
export const Comparison = Type.Object({ patch: Patch });
