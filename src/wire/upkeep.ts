import Type from 'typebox';
import { type Change, CommitResult, RequestedChange } from './commits.js';
import { FINDING_CODES, USAGE_DAYS } from './names.js';
import { OneOfText, type Shape, Strict, Texts } from './shape.js';
import { Scope } from './tokens.js';

export type Finding = Shape<typeof Finding>;
export const Finding = Type.Object({
  code: OneOfText(FINDING_CODES),
  message: Type.String({ description: 'What was found, and what to do about it.' }),
  id: Type.String(),
  path: Type.Optional(Type.String()),
});

const platform = Type.Optional(
  Type.String({ description: 'Only this platform; by default, all.' }),
);

export type FindingsQuery = Shape<typeof FindingsQuery>;
export const FindingsQuery = Type.Object({
  platform,
  days: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: USAGE_DAYS,
      description: 'A version is unused if it was not read in this many days; 30 by default.',
    }),
  ),
});

export type Fix = Shape<typeof Fix>;
export const Fix = Strict({ platform });

export type Bump = Shape<typeof Bump>;
export const Bump = Strict({
  platform: Type.String({
    description: 'The platform that the references name.',
    examples: ['core'],
  }),
  to: Type.String({ description: 'The new selector.', examples: ['^1.0.0'] }),
  from: Type.Optional(
    Type.String({ description: 'Only references that now select a version in this range.' }),
  ),
  platforms: Type.Optional(Scope),
});

export type LeftAlone = Shape<typeof LeftAlone>;
const LeftAlone = Type.Object({ id: Type.String(), reason: Type.String() });

export type RewriteResult = Shape<typeof RewriteResult>;
export const RewriteResult = Type.Object({
  ...CommitResult.properties,
  rewritten: Texts,
  left: Type.Array(LeftAlone, {
    description: 'The documents that should be rewritten but cannot be, and why.',
  }),
  changes: Type.Optional(
    Type.Array(Type.Unsafe<Change>(RequestedChange), {
      description:
        'In a dry run: the changes. To propose them, send them with this `revision` as `baseRevision`.',
    }),
  ),
});
