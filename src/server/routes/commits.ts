import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { platformOf } from '../../core/model/names.js';
import type { Change } from '../../core/planning/stage.js';
import { changing, type Proposal, reverting, revertMessage } from '../../registry/proposals.js';
import type { Caller } from '../access/caller.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import {
  CommitResult,
  Content,
  Message,
  Revision,
  RevisionPath,
  responses,
  Scheme,
  Strict,
  WriteQuery,
} from './schemas.js';

const tags = ['Commits'];

const platform = Type.String();
const version = Type.String();

const AnyChange = Type.Unsafe<Change>({
  type: 'object',
  required: ['op'],
  discriminator: { propertyName: 'op' },
  oneOf: [
    Strict({ op: Type.Literal('put'), platform, version, content: Content }),
    Strict({ op: Type.Literal('delete'), platform, version: Type.Optional(version) }),
    Strict({
      op: Type.Literal('platform'),
      platform,
      scheme: Type.Optional(Scheme),
      versions: Type.Optional(Type.Array(version)),
    }),
  ],
});

const EXAMPLE = {
  message: 'Start with shared settings',
  changes: [
    { op: 'put', platform: 'shared', version: '1.0.0', content: { timeout: 30 } },
    { op: 'put', platform: 'mobile', version: '2.0.0', content: { '@extends': 'shared/^1.0.0' } },
  ],
};

const NewCommit = Strict(
  {
    message: Type.Optional(Message),
    baseRevision: Type.Optional(Revision),
    changes: Type.Array(AnyChange),
  },
  { examples: [EXAMPLE] },
);

export function commitRoutes(app: App, services: Services): void {
  app.post(
    '/api/-/commits',
    {
      config: { access: 'write' },
      bodyLimit: MAX_COMMIT_BYTES,
      schema: {
        tags,
        summary: 'Make several changes as one',
        description:
          'Only the end state is checked, so parents may follow their children. Refused if a ' +
          'document that it touches was written after `baseRevision`.',
        querystring: WriteQuery,
        body: NewCommit,
        response: responses({ 200: ['Committed.', CommitResult] }, 404, 409, 413),
      },
    },
    async ({ body: { changes, ...options }, query, caller }, reply) => {
      for (const { platform } of changes) caller.requireRead(platform);
      // A pushed folder holds all that its token can read. What it leaves as it is needs no right.
      const proposal: Proposal = async (snapshot) => {
        const staged = await changing(changes)(snapshot);
        for (const { key } of staged.writes) caller.requireWrite(platformOf(key));
        return staged;
      };
      return (await commit(services, reply, proposal, { ...query, ...options })).result;
    },
  );

  app.post(
    '/api/-/commits/:revision/revert',
    {
      config: { access: 'write' },
      bodyLimit: SMALL_BODY_BYTES,
      schema: {
        tags,
        summary: 'Undo a commit with a new one',
        description: 'Refused if anything that it wrote has another value by now.',
        params: RevisionPath,
        querystring: WriteQuery,
        body: Strict({ message: Type.Optional(Message) }),
        response: responses({ 200: ['Reverted.', CommitResult] }, 404, 409),
      },
    },
    async ({ params: { revision }, body, query, caller }, reply) => {
      await requireAuthorityOver(revision, caller, services);
      const options = { message: revertMessage(revision), ...query, ...body };
      return (await commit(services, reply, reverting(services.engine, revision), options)).result;
    },
  );
}

/** To undo a commit takes the right to have made it. */
async function requireAuthorityOver(
  revision: number,
  caller: Caller,
  { engine }: Services,
): Promise<void> {
  const platforms = (await engine.store.log.platformsOf([revision])).get(revision);
  if (platforms === null) return caller.requireAdmin();
  if (!platforms?.every(caller.canRead)) {
    throw new StemmaError('not_found', `there is no revision ${revision} to revert`);
  }
  for (const platform of platforms) caller.requireWrite(platform);
}
