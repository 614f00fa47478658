import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import type { Change } from '../../core/planning/stage.js';
import { changing, reverting, revertMessage } from '../../registry/proposals.js';
import type { Caller } from '../access/caller.js';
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
  message: 'Start with a shared core',
  changes: [
    { op: 'put', platform: 'core', version: '1.0.0', content: { timeout: 30 } },
    { op: 'put', platform: 'mobile', version: '2.0.0', content: { '@extends': 'core/^1.0.0' } },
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
      for (const { platform } of changes) caller.requireWrite(platform);
      return (await commit(services, reply, changing(changes), { ...query, ...options })).result;
    },
  );

  app.post(
    '/api/-/commits/:revision/revert',
    {
      config: { access: 'write' },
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
