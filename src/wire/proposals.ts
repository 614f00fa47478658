import { Type } from 'typebox';
import { CommitRequest, CommitResult, Edit, Need, RequestedChange } from './commits.js';
import { Reader } from './documents.js';
import { PROPOSAL_STATES } from './names.js';
import { OneOfText, Revision, revision, type Shape, Strict, TextOrNull, Texts } from './shape.js';

export type Stage = Shape<typeof Stage>;
export const Stage = Strict({
  environments: Type.Optional(
    Type.Array(Type.String(), {
      description: 'With their descendants. By default all, and plain.',
    }),
  ),
  percent: Type.Optional(
    Type.Number({ description: '0 to 100, in hundredths. By default 100, or 0 beside `readers`.' }),
  ),
  readers: Type.Optional(Texts),
  holdSeconds: Type.Optional(
    Type.Number({ description: 'It ends by itself this long after it began.' }),
  ),
});

const abortAfter = Type.Optional(
  Type.Integer({ description: 'Abort once this many readers, 1 to 100, have refused it.' }),
);

export type ProposalRequest = Shape<typeof ProposalRequest>;
export const ProposalRequest = Strict(
  {
    ...CommitRequest.properties,
    changes: Type.Optional(Type.Array(RequestedChange)),
    revert: Type.Optional(
      revision('In place of `changes`: those that undo this commit; with `merge`, only its keys.'),
    ),
    stages: Type.Optional(Type.Array(Stage)),
    abortAfter,
  },
  {
    examples: [
      {
        message: 'Wait longer',
        changes: [{ op: 'put', platform: 'shared', version: '1.0.0', content: { timeout: 60 } }],
        stages: [{ percent: 5, holdSeconds: 600 }],
      },
    ],
  },
);

const State = OneOfText(PROPOSAL_STATES);

export type ProposalsQuery = Shape<typeof ProposalsQuery>;
export const ProposalsQuery = Type.Object({
  state: Type.Optional(State),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'With this or `before`, the newest come first.',
    }),
  ),
  before: Type.Optional(
    Type.String({
      description: 'Only those opened before this one: its id, its `openedAt`, or a revision.',
    }),
  ),
});

export type Proposal = Shape<typeof Proposal>;
export const Proposal = Type.Object({
  id: Type.String(),
  state: State,
  message: TextOrNull,
  stage: Type.Integer({ description: 'How many stages have begun.' }),
  stages: Type.Array(Stage),
  abortAfter,
  seed: Type.String(),
  digest: Type.String({ description: 'Names its edits and its stages.' }),
  openedAt: Type.Optional(
    Type.String({ description: 'Left out only while the database is away.' }),
  ),
  endedAt: Type.Optional(Type.String()),
  endedBy: Type.Optional(TextOrNull),
  landedRevision: Type.Optional(Revision),
  authors: Texts,
  approvals: Texts,
  reason: Type.Optional(Type.String({ description: 'Why it was aborted, or is stale.' })),
  holdEndsAt: Type.Optional(
    Type.String({ description: 'When its stage ends by itself, if approvals allow.' }),
  ),
  holdStopped: Type.Optional(
    Type.String({ description: 'Why its stage no longer ends by itself.' }),
  ),
  awaitsYou: Type.Optional(
    Type.Literal(true, { description: "The caller's approval is one that it lacks." }),
  ),
});

const needs = Type.Array(Need, { description: 'The approvals that it lacks to land.' });

/** With a commit result: of the step or, from a `PUT`, of what it would change. */
export type ProposalResult = Shape<typeof ProposalResult>;
export const ProposalResult = Type.Object({
  ...CommitResult.properties,
  ...Proposal.properties,
  needs,
});

export type RejectionRequest = Shape<typeof RejectionRequest>;
export const RejectionRequest = Strict({
  reader: Reader,
  etag: Type.String({ maxLength: 200, description: 'Of the body that it refuses.' }),
  reason: Type.Optional(Type.String({ description: 'The first 1,000 characters are kept.' })),
});

export type Rejection = Shape<typeof Rejection>;
export const Rejection = Type.Object({
  reader: TextOrNull,
  id: TextOrNull,
  reason: TextOrNull,
  time: Type.String(),
});

export type ProposalDetails = Shape<typeof ProposalDetails>;
export const ProposalDetails = Type.Object({
  ...ProposalResult.properties,
  changes: Type.Array(RequestedChange),
  forgotten: Type.Optional(Type.Literal(true, { description: 'Its changes have been dropped.' })),
  rejections: Type.Array(Rejection, {
    description: 'All but the time is `null` for who may not read that output.',
  }),
  nextNeeds: Type.Array(Need, { description: 'The approvals that it lacks for its next step.' }),
  approvers: Type.Array(Type.Object({ policy: Type.String(), approvers: Texts }), {
    description: 'For each of `needs` whose policy names them, those who have not approved yet.',
  }),
  comments: Type.Array(
    Type.Object({ author: Type.String(), time: Type.String(), text: Type.String() }),
    {
      description: 'Oldest first, for whoever may see its message.',
    },
  ),
  amendment: Type.Optional(
    Type.Object(
      {
        author: Type.String(),
        time: Type.String(),
        edits: Type.Array(Edit),
        editCount: Type.Integer(),
      },
      { description: 'What its last sending changed. `from` is what it gave there until then.' },
    ),
  ),
  hidesOutputs: Type.Optional(
    Type.Literal(true, {
      description: 'For an approver: it reaches outputs that they may not read.',
    }),
  ),
  mayAmend: Type.Boolean({ description: 'Whether the caller may amend or reopen it.' }),
  maySteer: Type.Boolean({ description: 'Whether the caller may advance and abort it.' }),
});
