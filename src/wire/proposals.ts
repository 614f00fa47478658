import { Type } from 'typebox';
import { CheckEvidence } from './checks.js';
import { CommitRequest, CommitResult, Edit, Need, RequestedChange } from './commits.js';
import { Reader } from './documents.js';
import { PROPOSAL_STATES } from './names.js';
import { OneOfText, Revision, revision, type Shape, Strict, TextOrNull, Texts } from './shape.js';

export type Proof = Shape<typeof Proof>;
export const Proof = Strict(
  {
    readers: Type.Optional(
      Type.Integer({ description: 'How many witnesses must be running the candidate.' }),
    ),
    percent: Type.Optional(
      Type.Number({
        description:
          'The percentage of all witnesses that must be running the candidate; 90 by default.',
      }),
    ),
    checks: Type.Optional(
      Type.Array(Type.String(), { description: 'The checks that must pass after the hold.' }),
    ),
    withinSeconds: Type.Optional(
      Type.Number({
        description: 'Abort if the stage is still unproven this long after its hold.',
      }),
    ),
  },
  { description: 'What the stage needs before it can end.' },
);

export type Stage = Shape<typeof Stage>;
export const Stage = Strict({
  environments: Type.Optional(
    Type.Array(Type.String(), {
      description:
        'The stage covers these environments, and those that inherit from them. By default it covers all, and plain reads too.',
    }),
  ),
  percent: Type.Optional(
    Type.Number({
      description:
        'The percentage of readers to cover, with up to two decimals. By default 100, or 0 beside `readers` or `count`.',
    }),
  ),
  readers: Type.Optional(Texts),
  holdSeconds: Type.Optional(
    Type.Number({ description: 'The stage ends by itself this long after it began.' }),
  ),
  count: Type.Optional(
    Type.Integer({ description: 'The stage picks this many live readers, and covers those.' }),
  ),
  notBefore: Type.Optional(
    Type.String({
      description:
        'The earliest time at which the stage may start. A first stage then starts by itself.',
    }),
  ),
  proof: Type.Optional(Proof),
});

const abortAfter = Type.Optional(
  Type.Integer({
    description: 'Abort once this many readers, 1 to 100, have refused the candidate.',
  }),
);

export type ProposalRequest = Shape<typeof ProposalRequest>;
export const ProposalRequest = Strict(
  {
    ...CommitRequest.properties,
    changes: Type.Optional(Type.Array(RequestedChange)),
    revert: Type.Optional(
      revision(
        'In place of `changes`: propose to revert this commit or, with `merge`, only the keys that it changed.',
      ),
    ),
    stages: Type.Optional(
      Type.Array(Stage, {
        description: 'The stages of the rollout. By default, the least that the policies require.',
      }),
    ),
    notBefore: Type.Optional(
      Type.String({
        description: 'When the first stage starts by itself. A proposal with no stages lands then.',
      }),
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
      description: 'The most proposals to list. With this or `before`, the newest come first.',
    }),
  ),
  before: Type.Optional(
    Type.String({
      description:
        "Only the proposals opened before this proposal's id, this time or this revision.",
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
  digest: Type.String({ description: "A hash of the proposal's edits and stages." }),
  openedAt: Type.Optional(
    Type.String({ description: 'Left out only while the database cannot be reached.' }),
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
    Type.Literal(true, { description: 'The proposal needs an approval that the caller can give.' }),
  ),
});

const needs = Type.Array(Need, {
  description: 'The approvals that the proposal still needs to land.',
});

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
  etag: Type.String({
    maxLength: 200,
    description: 'The ETag of the body that the reader refuses.',
  }),
  reason: Type.Optional(
    Type.String({ description: 'Why the reader refuses it. The first 1,000 characters are kept.' }),
  ),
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
    { description: 'How many witnesses are in each state.' },
  ),
  checks: Type.Array(CheckEvidence),
});

export type Obstacle = Shape<typeof Obstacle>;
export const Obstacle = Type.Object({
  code: OneOfText(['canary_required', 'approval_required', 'too_early', 'unproven']),
  message: Type.String({ description: 'Words that complete the sentence "it waits for …".' }),
});

const progress = {
  evidence: Type.Optional(Evidence),
  rejectionCount: Type.Optional(
    Type.Integer({
      description:
        'While it is rolling: how many readers have refused the candidate, witnesses or not.',
    }),
  ),
  obstacles: Type.Array(Obstacle, { description: 'What keeps the proposal from its next step.' }),
  waitsFor: Type.Optional(Type.String({ description: 'What must happen next, in one sentence.' })),
};

export type ProposalProgress = Shape<typeof ProposalProgress>;
export const ProposalProgress = Type.Object({ ...Proposal.properties, ...progress });

export type ProposalDetails = Shape<typeof ProposalDetails>;
export const ProposalDetails = Type.Object({
  ...ProposalResult.properties,
  ...progress,
  changes: Type.Array(RequestedChange),
  forgotten: Type.Optional(
    Type.Literal(true, { description: "An admin has had the proposal's changes forgotten." }),
  ),
  rejections: Type.Array(Rejection, {
    description:
      "Readers' refusals of the candidate. A caller who may not read the output gets only the time, and `null` for the rest.",
  }),
  nextNeeds: Type.Array(Need, {
    description: 'The approvals that the proposal still needs for its next step.',
  }),
  approvers: Type.Array(Type.Object({ policy: Type.String(), approvers: Texts }), {
    description:
      'For each policy in `needs` that names its approvers, those who have not approved yet.',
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
      {
        description:
          'What the last amendment changed. `from` is the value that was proposed before.',
      },
    ),
  ),
  hidesOutputs: Type.Optional(
    Type.Literal(true, {
      description: 'For an approver: the proposal changes outputs that they may not read.',
    }),
  ),
  mayAmend: Type.Boolean({ description: 'Whether the caller may amend or reopen it.' }),
  maySteer: Type.Boolean({ description: 'Whether the caller may advance and abort it.' }),
});
