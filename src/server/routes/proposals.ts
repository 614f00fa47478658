import { Type } from 'typebox';
import { invalidRequest } from '../../core/errors.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { type Intent, reverting } from '../../registry/commits/intents.js';
import type { Asking } from '../../registry/commits/read-changes.js';
import { CommitResult, Offset, WriteQuery } from '../../wire/commits.js';
import {
  Proposal,
  ProposalDetails,
  ProposalProgress,
  ProposalRequest,
  ProposalResult,
  ProposalsQuery,
} from '../../wire/proposals.js';
import { Strict } from '../../wire/shape.js';
import type { Caller } from '../access/caller.js';
import { authorized, requesterOf, requireStillWanted } from '../commit-as-caller.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { type App, route } from '../http/route.js';
import { IdPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';
import { intentOfChanges, requireAuthorityOver } from './commits.js';

const tags = ['Proposals'];
const PROPOSAL = '/api/-/proposals/:id';
const { override: _override, ...sendQuery } = WriteQuery.properties;

/** An approver may have no right to write. */
const STEP = { access: 'own', acts: true, bodyLimit: SMALL_BODY_BYTES } as const;
const step = {
  tags,
  params: IdPath,
  querystring: WriteQuery,
  answers: { 200: ['The proposal after that step.', ProposalResult] },
  errors: [404, 409],
} as const;

export function proposalRoutes(app: App, services: Services): void {
  const { proposals, engine } = services;

  async function intentOf(
    { changes, revert, merge }: ProposalRequest,
    caller: Caller,
    asking: Asking,
  ): Promise<Intent> {
    if (changes && revert === undefined) return intentOfChanges(engine, changes, caller, asking);
    if (changes || revert === undefined)
      throw invalidRequest('the request body needs "changes", or else "revert"');
    await requireAuthorityOver(revert, caller, services);
    return reverting(engine.store, revert, merge);
  }

  route(app, 'GET', '/api/-/proposals', {
    access: 'read',
    tags,
    summary: 'List the proposals that you may approve, or that change something you may write',
    querystring: ProposalsQuery,
    answers: {
      200: [
        'The proposals, sorted by id or, with `limit` or `before`, newest first.',
        Type.Array(Proposal),
      ],
    },
    handle: ({ query, caller }) => proposals.list(caller.actor, query),
  });

  route(app, 'GET', PROPOSAL, {
    access: 'read',
    effect: 'costs',
    tags,
    summary: 'Read a proposal, with its dry run as of now',
    params: IdPath,
    answers: { 200: ['The proposal.', ProposalDetails] },
    errors: [404],
    querystring: Type.Object({ offset: Type.Optional(Offset) }),
    handle: ({ params, query: { offset }, caller }, reply) =>
      proposals.get(params.id, caller.actor, {
        offset,
        requireWanted: () => requireStillWanted(reply),
      }),
  });

  route(app, 'GET', `${PROPOSAL}/progress`, {
    access: 'read',
    tags,
    summary: "Read a proposal's evidence, and what it waits for",
    description: 'This makes no dry run, so it is cheap enough to poll.',
    params: IdPath,
    answers: { 200: ['The proposal, without its changes.', ProposalProgress] },
    errors: [404],
    handle: ({ params, caller }) => proposals.progress(params.id, caller.actor),
  });

  route(app, 'PUT', PROPOSAL, {
    access: 'write',
    bodyLimit: MAX_COMMIT_BYTES,
    tags,
    summary: 'Open or amend a proposal',
    description:
      'It needs the same rights as the commit would, and is validated in the same way. Amending clears its approvals, unless only the message is new.',
    params: IdPath,
    querystring: Strict({
      ...sendQuery,
      restart: Type.Optional(
        Type.Boolean({
          description: 'Amend the proposal even if it is rolling, which stops its rollout.',
        }),
      ),
    }),
    body: ProposalRequest,
    answers: {
      200: [
        'Amended or unchanged; or, if its changes alter nothing, an empty commit.',
        Type.Union([ProposalDetails, CommitResult]),
      ],
      201: ['Opened.', ProposalDetails],
    },
    errors: [404, 409, 413],
    async handle({ params, query, body, caller }, reply) {
      if (body.baseRevision)
        await services.catchingUp.note({ revision: body.baseRevision }, caller);
      const intent = authorized(
        await intentOf(body, caller, { ...query, proposal: params.id }),
        caller,
      );
      const sent = await proposals.send(
        params.id,
        intent,
        { ...query, ...body },
        requesterOf(services, reply),
      );
      return reply.code(sent.isNew && !query.dryRun ? 201 : 200).send(sent.result);
    },
  });

  route(app, 'POST', `${PROPOSAL}/reopen`, {
    ...step,
    access: 'write',
    bodyLimit: SMALL_BODY_BYTES,
    summary: 'Send an aborted or stale proposal again',
    description:
      'Its edits are merged with the store as it is now. It keeps its stages and its seed, but no approvals. This needs the same rights as opening it, and is validated in the same way.',
    querystring: Strict(sendQuery),
    body: Strict({}),
    answers: {
      200: [
        'Open again; or, if its changes alter nothing, an empty commit.',
        Type.Union([ProposalDetails, CommitResult]),
      ],
    },
    errors: [404, 409, 410],
    handle: ({ params, query, caller }, reply) =>
      proposals.reopen(
        params.id,
        async (changes) =>
          authorized(
            await intentOfChanges(engine, changes, caller, { ...query, proposal: params.id }),
            caller,
          ),
        query,
        requesterOf(services, reply),
      ),
  });

  route(app, 'POST', `${PROPOSAL}/comments`, {
    ...STEP,
    ...step,
    summary: 'Comment on a proposal',
    description:
      'For whoever may see its message. It changes neither the digest nor the approvals.',
    body: Strict(
      { text: Type.String({ description: 'Up to 10,000 characters.' }) },
      { examples: [{ text: 'Why so long?' }] },
    ),
    handle: ({ params, query, body }, reply) =>
      proposals.comment(params.id, body.text, query, requesterOf(services, reply)),
  });

  route(app, 'POST', `${PROPOSAL}/approve`, {
    ...STEP,
    ...step,
    summary: 'Approve a proposal',
    body: Strict({
      digest: Type.String({ description: 'The digest of the proposal as you saw it.' }),
    }),
    handle: ({ params, query, body }, reply) =>
      proposals.approve(params.id, body.digest, query, requesterOf(services, reply)),
  });

  route(app, 'POST', `${PROPOSAL}/advance`, {
    ...STEP,
    ...step,
    summary: 'Start the next stage or, after the last, land the changes',
    body: Strict({
      stage: Type.Integer({
        minimum: 0,
        description: 'The stage that the proposal is at now; 0 while it is open.',
      }),
      digest: Type.Optional(
        Type.String({ description: 'Advance only if the proposal still has this digest.' }),
      ),
    }),
    handle: ({ params, query, body }, reply) =>
      proposals.advance(params.id, body, query, requesterOf(services, reply)),
  });

  route(app, 'POST', `${PROPOSAL}/abort`, {
    access: 'own',
    effect: 'stops',
    acts: true,
    ignoresBody: true,
    ...step,
    summary: "Abort a proposal, so that its readers get the store's values again",
    description:
      'It needs no approval and ignores its body, so an alert can call it. `message` is the reason.',
    handle: ({ params, query }, reply) =>
      proposals.abort(params.id, query, requesterOf(services, reply)),
  });
}
