import { Type } from 'typebox';
import { invalidRequest } from '../../core/errors.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { type Intent, reverting } from '../../registry/commits/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import {
  Proposal,
  ProposalDetails,
  ProposalRequest,
  ProposalResult,
  State,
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
const STEP = { access: 'own', bodyLimit: SMALL_BODY_BYTES } as const;
const step = {
  tags,
  params: IdPath,
  querystring: WriteQuery,
  answers: { 200: ['The proposal after that step.', ProposalResult] },
  errors: [404, 409],
} as const;

export function proposalRoutes(app: App, services: Services): void {
  const { proposals, engine } = services;

  async function intentOf({ changes, revert }: ProposalRequest, caller: Caller): Promise<Intent> {
    if (changes && revert === undefined) return intentOfChanges(changes, caller);
    if (changes || revert === undefined)
      throw invalidRequest('the request body needs "changes", or else "revert"');
    await requireAuthorityOver(revert, caller, services);
    return reverting(engine.store, revert);
  }

  route(app, 'GET', '/api/-/proposals', {
    access: 'read',
    tags,
    summary: 'List the proposals that you have a part in',
    querystring: Type.Object({ state: Type.Optional(State) }),
    answers: { 200: ['By id.', Type.Array(Proposal)] },
    handle: ({ query, caller }) => proposals.list(caller.actor, query.state),
  });

  route(app, 'GET', PROPOSAL, {
    access: 'read',
    effect: 'costs',
    tags,
    summary: 'Read a proposal, with its dry run as of now',
    params: IdPath,
    answers: { 200: ['The proposal.', ProposalDetails] },
    errors: [404],
    handle: ({ params, caller }, reply) =>
      proposals.get(params.id, caller.actor, () => requireStillWanted(reply)),
  });

  route(app, 'PUT', PROPOSAL, {
    access: 'write',
    bodyLimit: MAX_COMMIT_BYTES,
    tags,
    summary: 'Open or amend a proposal',
    description:
      'It needs the rights, and passes the checks, of the commit. Amending clears its approvals.',
    params: IdPath,
    querystring: Strict({
      ...sendQuery,
      restart: Type.Optional(Type.Boolean({ description: 'Amend it even if it is rolling.' })),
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
    async handle({ params, query: { dryRun, ...query }, body, caller }, reply) {
      if (body.baseRevision)
        await services.catchingUp.note({ revision: body.baseRevision }, caller);
      const intent = authorized(await intentOf(body, caller), caller);
      const sent = await proposals.send(
        params.id,
        intent,
        { ...query, ...body },
        { dryRun },
        requesterOf(services, reply),
      );
      return reply.code(sent.isNew && !dryRun ? 201 : 200).send(sent.result);
    },
  });

  route(app, 'POST', `${PROPOSAL}/approve`, {
    ...STEP,
    ...step,
    summary: 'Approve a proposal',
    body: Strict({ digest: Type.String({ description: 'Of what you have looked at.' }) }),
    handle: ({ params, query, body }, reply) =>
      proposals.approve(params.id, body.digest, query, requesterOf(services, reply)),
  });

  route(app, 'POST', `${PROPOSAL}/advance`, {
    ...STEP,
    ...step,
    summary: 'Start the next stage or, after the last, land the changes',
    body: Strict({
      stage: Type.Integer({ minimum: 0, description: 'The present one; 0 while it is open.' }),
    }),
    handle: ({ params, query, body }, reply) =>
      proposals.advance(params.id, body.stage, query, requesterOf(services, reply)),
  });

  route(app, 'POST', `${PROPOSAL}/abort`, {
    access: 'own',
    effect: 'stops',
    ignoresBody: true,
    ...step,
    summary: 'Take every reader back to the store',
    description:
      'It needs no approval and ignores its body, so an alert can call it. `message` is the reason.',
    handle: ({ params, query }, reply) =>
      proposals.abort(params.id, query, requesterOf(services, reply)),
  });
}
