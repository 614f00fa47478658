import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { refuseEnvironment } from '../../core/model/changes.js';
import { checkEnvironmentName, formatPlatformInEnv } from '../../core/model/names.js';
import type { Engine } from '../../registry/commits/engine.js';
import { type Intent, reverting } from '../../registry/commits/intents.js';
import { type Asking, intentOfRequest } from '../../registry/commits/read-changes.js';
import {
  CommitRequest,
  CommitResult,
  Message,
  type RequestedChange,
  WriteQuery,
} from '../../wire/commits.js';
import { Strict } from '../../wire/shape.js';
import type { Caller } from '../access/caller.js';
import { commit } from '../commit-as-caller.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { type App, route } from '../http/route.js';
import { RevisionPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';

const tags = ['Commits'];

export function commitRoutes(app: App, services: Services): void {
  route(app, 'POST', '/api/-/commits', {
    access: 'write',
    bodyLimit: MAX_COMMIT_BYTES,
    tags,
    summary: 'Make several changes in one commit',
    description:
      'Only the end state is checked, so an heir may come before its parent. Refused if a ' +
      'document that it touches was written after `baseRevision`.',
    querystring: WriteQuery,
    body: CommitRequest,
    answers: { 200: ['Committed.', CommitResult] },
    errors: [404, 409, 413],
    async handle({ body: { changes, ...options }, query, caller }, reply) {
      const intent = await intentOfChanges(services.engine, changes, caller, query);
      return commit(services, reply, intent, { ...query, ...options });
    },
  });

  route(app, 'POST', '/api/-/commits/:revision/revert', {
    access: 'write',
    bodyLimit: SMALL_BODY_BYTES,
    tags,
    summary: 'Undo a commit with a new one',
    description:
      'Refused if anything that it wrote has another value by now or, with `merge`, any key that it changed.',
    params: RevisionPath,
    querystring: Strict({
      ...WriteQuery.properties,
      merge: Type.Optional(
        Type.Boolean({ description: 'Put back only the keys that the commit changed.' }),
      ),
    }),
    body: Strict({ message: Type.Optional(Message) }),
    answers: { 200: ['Reverted.', CommitResult] },
    errors: [404, 409],
    async handle({ params: { revision }, body, query: { merge, ...query }, caller }, reply) {
      await requireAuthorityOver(revision, caller, services);
      const options = { ...query, ...body };
      return commit(services, reply, reverting(services.engine.store, revision, merge), options);
    },
  });
}

/** A platform that the caller may not read is refused before anything is said about its content. */
export async function intentOfChanges(
  engine: Engine,
  changes: readonly RequestedChange[],
  caller: Caller,
  { dryRun, proposal }: Asking,
): Promise<Intent> {
  for (const change of changes) {
    if (!('platform' in change)) continue;
    refuseEnvironment(change.platform);
    const environment = 'environment' in change ? change.environment : undefined;
    if (environment !== undefined) checkEnvironmentName(environment);
    const owner = formatPlatformInEnv(change.platform, environment);
    // A secret is always a change, and sealing the first one makes the store's key.
    if (change.op === 'secret') caller.requireWrite(owner);
    else caller.requireRead(owner);
  }
  return intentOfRequest(engine, changes, { dryRun, proposal });
}

/** To undo a commit takes the right to have made it. */
export async function requireAuthorityOver(
  revision: number,
  caller: Caller,
  { engine }: Services,
): Promise<void> {
  const owners = (await engine.store.log.ownersOf([revision])).get(revision);
  if (owners === undefined || (owners && !owners.every(caller.canRead))) {
    throw new StemmaError('not_found', `there is no revision ${revision} to revert`);
  }
  caller.requireWriteOfAll(owners);
}
