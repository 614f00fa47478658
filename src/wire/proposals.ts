import { Type } from 'typebox';
import { CheckEvidence } from './checks.js';
import { CommitRequest, CommitResult, Edit, Need, RequestedChange } from './commits.js';
import { Reader } from './documents.js';
import { PROPOSAL_STATES } from './names.js';
import { OneOfText, Revision, revision, type Shape, Strict, TextOrNull, Texts } from './shape.js';

export type Proof = Shape<typeof Proof>;
export const Proof = Strict(
  {
    readers: Type.Optional(Type.Integer({ description: 'So many witnesses must be running it.' })),
    percent: Type.Optional(
      Type.Number({ description: 'So many in a hundred of all witnesses must be; 90 by default.' }),
    ),
    checks: Type.Optional(
      Type.Array(Type.String(), { description: 'Each must pass after the hold.' }),
    ),
    withinSeconds: Type.Optional(
      Type.Number({ description: 'Abort if it is still unproven this long after the hold.' }),
    ),
  },
  { description: 'The stage ends only while this holds.' },
);

export type Stage = Shape<typeof Stage>;
export const Stage = Strict({
  environments: Type.Optional(
    Type.Array(Type.String(), {
      description: 'With their descendants. By default all, and plain.',
    }),
  ),
  percent: Type.Optional(
    Type.Number({
      description: '0 to 100, in hundredths. By default 100, or 0 beside `readers` or `count`.',
    }),
  ),
  readers: Type.Optional(Texts),
  holdSeconds: Type.Optional(
    Type.Number({ description: 'It ends by itself this long after it began.' }),
  ),
  count: Type.Optional(
    Type.Integer({ description: 'It picks so many live readers, and covers those.' }),
  ),
  notBefore: Type.Optional(
    Type.String({ description: 'It starts no earlier. A first stage then starts by itself.' }),
  ),
  proof: Type.Optional(Proof),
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
    stages: Type.Optional(
      Type.Array(Stage, { description: 'By default, the least that the policies require.' }),
    ),
    notBefore: Type.Optional(
      Type.String({ description: 'For the first stage. With none, it lands then.' }),
    ),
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
  picked: Type.Optional(
    Type.Array(Type.String(), { description: 'The readers that stages with a `count` cover.' }),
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

export type Evidence = Shape<typeof Evidence>;
export const Evidence = Type.Object({
  proven: Type.Boolean({
    description: 'Whether the present stage has all the proof that it needs.',
  }),
  readers: Type.Object(
    {
      applied: Type.Integer(),
      refused: Type.Integer(),
      silent: Type.Integer(),
      lost: Type.Integer(),
    },
    { description: 'Its witnesses.' },
  ),
  checks: Type.Array(CheckEvidence),
});

export type Obstacle = Shape<typeof Obstacle>;
export const Obstacle = Type.Object({
  code: OneOfText(['canary_required', 'approval_required', 'too_early', 'unproven']),
  message: Type.String({ description: 'It ends the sentence "it waits for …".' }),
});

const progress = {
  evidence: Type.Optional(Evidence),
  rejectionCount: Type.Optional(
    Type.Integer({ description: 'While it is rolling, from any reader.' }),
  ),
  obstacles: Type.Array(Obstacle, { description: 'What keeps it from its next step.' }),
  waitsFor: Type.Optional(Type.String({ description: 'What must happen next, in one sentence.' })),
};

export type ProposalProgress = Shape<typeof ProposalProgress>;
export const ProposalProgress = Type.Object({ ...Proposal.properties, ...progress });

export type ProposalDetails = Shape<typeof ProposalDetails>;
export const ProposalDetails = Type.Object({
  ...ProposalResult.properties,
  ...progress,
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
