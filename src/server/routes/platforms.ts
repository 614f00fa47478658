import Type from 'typebox';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { sourceOfValue } from '../../core/kinds/source.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { saving } from '../../core/model/changes.js';
import { formatId, splitPlatformInEnv } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import {
  detailsOf,
  findEntry,
  listingOf,
  platformsByName,
  requireEntry,
  requirePlatform,
  requirePlatformInEnv,
} from '../../core/read.js';
import { changing, withoutLog } from '../../registry/commits/intents.js';
import { mapTask } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { type Change, CommitResult, Message, Override, WriteQuery } from '../../wire/commits.js';
import { NewPlatform, NewVersion, PlatformDetails, PlatformListing } from '../../wire/platforms.js';
import { Ok, Strict, Texts } from '../../wire/shape.js';
import { commit, commitPlanned } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { PlatformPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';

const tags = ['Platforms'];

const AddQuery = Strict({ message: Type.Optional(Message), override: Type.Optional(Override) });

export function platformRoutes(app: App, services: Services): void {
  const { engine } = services;

  route(app, 'GET', '/api/schemas', {
    access: 'read',
    tags,
    summary: 'List the platforms and their versions',
    answers: {
      200: [
        'The platforms, sorted by name, with their versions ascending.',
        Type.Array(PlatformListing),
      ],
    },
    handle: async ({ caller }) =>
      runInSlices(mapTask(await runInSlices(platformsByName(engine.snapshot, caller)), listingOf)),
  });

  route(app, 'GET', '/api/:platform', {
    access: 'read',
    tags,
    summary: 'Read a platform',
    params: PlatformPath,
    answers: { 200: ['The platform.', PlatformListing] },
    errors: [404],
    handle: async ({ params }) =>
      listingOf(requirePlatformInEnv(engine.snapshot, ...splitPlatformInEnv(params.platform))),
  });

  route(app, 'GET', '/api/-/platforms/:platform', {
    access: 'read',
    tags,
    summary: 'Read a platform, with the state of each version',
    params: PlatformPath,
    answers: { 200: ['The platform, with its versions ascending.', PlatformDetails] },
    errors: [404],
    handle: async ({ params, caller }) =>
      detailsOf(
        requirePlatformInEnv(engine.snapshot, ...splitPlatformInEnv(params.platform)),
        caller.canWrite(params.platform),
      ),
  });

  route(app, 'POST', '/api/:platform', {
    access: 'write',
    tags,
    summary: 'Create a platform, or add versions to it',
    params: PlatformPath,
    querystring: AddQuery,
    body: NewPlatform,
    answers: { 200: ['The platform and the versions existed already.', Ok], 201: ['Created.', Ok] },
    errors: [409],
    async handle({ params: { platform }, body: { name = platform, ...rest }, query }, reply) {
      if (name !== platform) {
        const message = `the body names ${quote(name)}, but the path names ${quote(platform)}`;
        throw invalidRequest(message);
      }
      const change: Change = { op: 'platform', platform, ...rest };
      const { planned } = await commitPlanned(services, reply, changing([change]), query);
      return reply.code(planned.writes.length > 0 ? 201 : 200).send({ ok: true });
    },
  });

  route(app, 'DELETE', '/api/:platform', {
    access: 'write',
    tags,
    summary: 'Delete a platform with all its versions',
    params: PlatformPath,
    querystring: WriteQuery,
    answers: { 200: ['Deleted.', CommitResult] },
    errors: [404, 409, 412],
    async handle({ params: { platform }, query, headers }, reply) {
      if ((headers['if-match'] ?? '*') !== '*') {
        throw new StemmaError(
          'precondition_failed',
          'a platform has no ETag; only its versions do',
        );
      }
      return commit(services, reply, changing([{ op: 'delete', platform }]), query);
    },
  });

  route(app, 'GET', '/api/:platform/versions', {
    access: 'read',
    tags,
    summary: 'List the versions of a platform',
    params: PlatformPath,
    answers: { 200: ['Ascending.', Texts] },
    errors: [404],
    handle: async ({ params }) =>
      listingOf(requirePlatformInEnv(engine.snapshot, ...splitPlatformInEnv(params.platform)))
        .versions,
  });

  route(app, 'POST', '/api/:platform/versions', {
    access: 'write',
    // The document's own limit is checked once it is out of its envelope.
    bodyLimit: MAX_COMMIT_BYTES,
    tags,
    summary: 'Add a version',
    description: '`content`, or a copy of the document of `from`, is saved in the same commit.',
    params: PlatformPath,
    querystring: AddQuery,
    body: NewVersion,
    answers: { 200: ['The version was listed already.', Ok], 201: ['Added.', Ok] },
    errors: [404, 409, 413],
    async handle({ params: { platform }, body, query }, reply) {
      const intent = withoutLog(changing((snapshot) => addVersion(snapshot, platform, body)));
      const { before } = (await commitPlanned(services, reply, intent, query)).planned;
      return reply.code(findEntry(before, platform, body.version) ? 200 : 201).send({ ok: true });
    },
  });
}

function addVersion(
  snapshot: Snapshot,
  platform: string,
  { version, content, from }: NewVersion,
): Change {
  requirePlatform(snapshot, platform);
  if (content && from !== undefined) {
    throw invalidRequest('give "content" or "from", not both');
  }
  const copied = from === undefined ? undefined : requireEntry(snapshot, platform, from);
  const source = copied?.document;
  const existing = findEntry(snapshot, platform, version);
  if ((content || source) && existing?.document.published) {
    const message = `${existing.id} is already published; use PUT to replace its document`;
    throw new StemmaError('already_published', message, { id: existing.id });
  }
  // Published as `{}`, the copy of an unpublished version would blank the apps that read by range.
  const document = source?.published ? source.content : content;
  return document
    ? saving(
        formatId(platform, version),
        document,
        sourceOfValue(copied && snapshot.sources.get(copied.id)),
      )
    : { op: 'platform', platform, versions: [version] };
}
