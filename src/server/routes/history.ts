import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { isBookkeeping, ownerOf } from '../../core/kinds/index.js';
import { proposal } from '../../core/kinds/proposal.js';
import {
  checkEnvironmentName,
  checkPlatformName,
  formatPlatformInEnv,
} from '../../core/model/names.js';
import { compare } from '../../registry/history/compare.js';
import { describeEdits } from '../../registry/history/describe-edits.js';
import { STEP_OF } from '../../registry/history/encoding.js';
import {
  type KeyCommit,
  type KeyHistory,
  keyHistoryOf,
} from '../../registry/history/key-history.js';
import {
  DEFAULT_PAGE,
  filteredLog,
  historyOf,
  logOf,
  withLandings,
} from '../../registry/history/list-commits.js';
import { requireRevision } from '../../registry/history/read-past.js';
import type { WrittenKey } from '../../store/log.js';
import {
  CommitDetails,
  CommitEdits,
  Comparison,
  DiffQuery,
  HistoryQuery,
  LogItem,
  LogQuery,
} from '../../wire/history.js';
import { authorize } from '../access/authorize.js';
import type { Caller } from '../access/caller.js';
import { type App, route } from '../http/route.js';
import { RevisionPath, VersionPath } from '../http/route-schemas.js';
import { targetIn } from '../reads/select.js';
import type { Services } from '../services.js';

const tags = ['History'];

/** A message may speak of all that its commit wrote, so it takes the right to read all that. */
export async function shownTo(
  { engine: { store, snapshot }, proposals }: Services,
  caller: Caller,
  headers: readonly KeyCommit[],
): Promise<readonly LogItem[]> {
  if (caller.isAdmin) return headers;
  const written = await store.log.ownersOf(headers.map((header) => header.revision));
  const hidden = new Set<string>();
  for (const owner of new Set([...written.values()].flatMap((owners) => owners ?? []))) {
    const isShown = owner.startsWith(STEP_OF)
      ? (await proposals.live.find(snapshot, owner.slice(1)))?.isShownTo(caller.actor)
      : caller.canRead(owner);
    if (!isShown) hidden.add(owner);
  }
  return headers.map((header) => {
    const { revision, time, from, to, forgotten } = header;
    const isShown = written.get(revision)?.every((owner) => !hidden.has(owner));
    return isShown ? header : { revision, time, author: null, message: null, from, to, forgotten };
  });
}

/** The commits of a key's history. The reply then says where to go on. */
export function pageOfKey(reply: FastifyReply, { commits, next }: KeyHistory): KeyCommit[] {
  if (next !== undefined) reply.header('stemma-next', next);
  return commits;
}

async function writesShownTo(
  { engine, proposals: { live } }: Services,
  caller: Caller,
  revision: number,
): Promise<WrittenKey[]> {
  requireRevision(engine.snapshot, revision, 1);
  const writes = await engine.store.log.keysWritten(revision);
  const proposals = new Set<string>();
  for (const { kind, key } of writes) {
    if (kind === proposal.name && (await live.find(engine.snapshot, key))?.isShownTo(caller.actor))
      proposals.add(key);
  }
  return writes.filter((write) => {
    if (isBookkeeping(write)) return write.kind === proposal.name && proposals.has(write.key);
    const owner = ownerOf(write);
    return owner === undefined ? caller.isAdmin : caller.canRead(owner);
  });
}

export function historyRoutes(app: App, services: Services): void {
  const { engine } = services;
  route(app, 'GET', '/api/:platform/:selector/history', {
    access: 'read',
    tags,
    summary: 'List the commits that wrote a version or changed its output',
    description: 'This also works for a version that has been deleted.',
    params: VersionPath,
    querystring: HistoryQuery,
    answers: { 200: ['Newest first.', Type.Array(LogItem)] },
    errors: [404],
    async handle({ params, query, caller }, reply) {
      const { target } = authorize(targetIn({ params, query: {} }), caller);
      if (target.environment) reply.header('stemma-environment', target.environment);
      const commits =
        query.path === undefined
          ? await historyOf(engine, target, query)
          : pageOfKey(reply, await keyHistoryOf(engine, target, query.path, query));
      return shownTo(services, caller, commits);
    },
  });

  route(app, 'GET', '/api/-/commits', {
    access: 'read',
    tags,
    summary: 'List all commits, or some',
    querystring: LogQuery,
    answers: { 200: ['Newest first.', Type.Array(LogItem)] },
    async handle({ query, caller }) {
      const { platform, environment, author, limit = DEFAULT_PAGE } = query;
      if ((platform ?? environment ?? author) === undefined)
        return shownTo(services, caller, await logOf(engine, query));
      if (environment !== undefined) checkEnvironmentName(environment);
      if (platform !== undefined) {
        checkPlatformName(platform);
        caller.requireRead(formatPlatformInEnv(platform, environment));
      }
      const found: LogItem[] = [];
      for await (const headers of filteredLog(engine, query, caller)) {
        const items = await shownTo(services, caller, headers);
        // Or a filter would tell who the hidden authors are.
        found.push(...items.filter((item) => author === undefined || item.author !== null));
        if (found.length >= limit) break;
      }
      return found.slice(0, limit);
    },
  });

  route(app, 'GET', '/api/-/commits/:revision', {
    access: 'read',
    tags,
    summary: 'See what a commit wrote',
    params: RevisionPath,
    answers: { 200: ['The commit.', CommitDetails] },
    errors: [404],
    async handle({ params: { revision }, caller }) {
      const writes = await writesShownTo(services, caller, revision);
      const headers = await withLandings(engine.store, await engine.store.log.headers([revision]));
      const [item] = await shownTo(services, caller, headers);
      return { ...item, writes };
    },
  });

  route(app, 'GET', '/api/-/commits/:revision/edits', {
    access: 'read',
    tags,
    summary: 'See which values a commit changed',
    params: RevisionPath,
    answers: { 200: ['What the commit wrote, with its edits. Documents come first.', CommitEdits] },
    errors: [404],
    handle: async ({ params: { revision }, caller }) =>
      describeEdits(engine.store, revision, await writesShownTo(services, caller, revision)),
  });

  route(app, 'GET', '/api/-/diff', {
    access: 'read',
    tags,
    summary: 'Compare two outputs, or two documents',
    querystring: DiffQuery,
    answers: { 200: ['A JSON Patch from the first to the second.', Comparison] },
    errors: [404],
    async handle({ query, caller }, reply) {
      const { patch, unpublished } = await compare(
        engine,
        query,
        (target) => authorize(target, caller).target,
      );
      if (unpublished.length > 0) reply.header('stemma-unpublished', unpublished.join(', '));
      return { patch };
    },
  });
}
