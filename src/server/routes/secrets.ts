import type { IncomingHttpHeaders } from 'node:http';
import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { savingSecret } from '../../core/model/changes.js';
import { checkPlatformName } from '../../core/model/names.js';
import { MAX_SECRET_BYTES } from '../../core/model/secrets.js';
import { listSecrets } from '../../registry/list-secrets.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { RekeyResult, SecretListing, SecretValue } from '../../wire/secrets.js';
import { Strict } from '../../wire/shape.js';
import { commit } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';
import { intentOfChanges } from './commits.js';

const tags = ['Secrets'];
const SECRET = '/api/:platform/secrets/:name';
/** JSON can spell one byte in six. */
const BODY_BYTES = 7 * MAX_SECRET_BYTES;

const writing = {
  access: 'write',
  takesEnvironment: true,
  tags,
  params: Type.Object({
    platform: Type.String({
      description: 'A platform, or one in an environment.',
      examples: ['mobile'],
    }),
    name: Type.String({ examples: ['db-password'] }),
  }),
  querystring: WriteQuery,
  answers: { 200: ['Committed.', CommitResult] },
  errors: [404, 409, 413],
} as const;

/** To ignore one would let a save that was meant for a new secret replace a password. */
function refusePreconditions(headers: IncomingHttpHeaders): void {
  if ((headers['if-match'] ?? headers['if-none-match']) === undefined) return;
  const reason =
    'a secret has no ETag, so it takes no If-Match or If-None-Match; send it in a commit with "baseRevision"';
  throw new StemmaError('invalid_request', reason);
}

export function secretRoutes(app: App, services: Services): void {
  const { engine, readers } = services;

  route(app, 'GET', '/api/-/secrets', {
    access: 'read',
    tags,
    summary: 'List the secrets that you may write',
    querystring: Type.Object({ platform: Type.Optional(Type.String()) }),
    answers: {
      200: [
        'One item for each value of a secret, without the value itself.',
        Type.Array(SecretListing),
      ],
    },
    handle({ query: { platform }, caller }) {
      if (platform) checkPlatformName(platform);
      return listSecrets(engine, readers.reveals, caller, platform || undefined);
    },
  });

  route(app, 'PUT', SECRET, {
    ...writing,
    bodyLimit: BODY_BYTES,
    bodyIsSecret: true,
    summary: 'Save the value of a secret',
    description: 'It always counts as a change, so that no answer confirms a guess.',
    body: SecretValue,
    async handle({ params, body, query, caller, headers }, reply) {
      refusePreconditions(headers);
      const change = savingSecret(params.platform, params.name, body.value);
      return commit(services, reply, await intentOfChanges(engine, [change], caller, query), query);
    },
  });

  route(app, 'DELETE', SECRET, {
    ...writing,
    summary: 'Delete the value of a secret',
    async handle({ params, query, caller, headers }, reply) {
      refusePreconditions(headers);
      const change = savingSecret(params.platform, params.name, null);
      return commit(services, reply, await intentOfChanges(engine, [change], caller, query), query);
    },
  });

  route(app, 'POST', '/api/-/secrets/rekey', {
    access: 'admin',
    tags,
    summary: "Move the store's secrets to the first of this server's keys",
    description: 'The other keys can then be dropped. It makes no revision.',
    querystring: Strict({ dryRun: WriteQuery.properties.dryRun }),
    body: Strict({}),
    answers: { 200: ['Done.', RekeyResult] },
    async handle({ query: { dryRun = false }, log }) {
      const result = await engine.vault.rekey(dryRun);
      if (result.changed && !dryRun) log.info({ key: result.key }, 'wrapped the data key anew');
      return { ok: true, ...result } as const;
    },
  });
}
