import Type from 'typebox';
import { patchBetween, sideTarget } from '../../core/insight/compare.js';
import { isBookkeeping, ownerOf } from '../../core/kinds/index.js';
import { proposal } from '../../core/kinds/proposal.js';
import {
  checkEnvironmentName,
  checkPlatformName,
  formatPlatformInEnv,
} from '../../core/model/names.js';
import { describeEdits } from '../../registry/history/describe-edits.js';
import { STEP_OF } from '../../registry/history/encoding.js';
import {
  DEFAULT_PAGE,
  filteredLog,
  historyOf,
  logOf,
} from '../../registry/history/list-commits.js';
import { requireRevision } from '../../registry/history/read-past.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import type { CommitHeader } from '../../store/commit.js';
import type { WrittenKey } from '../../store/log.js';
import {
  CommitDetails,
  CommitEdits,
  Difference,
  DiffQuery,
  LogItem,
  LogQuery,
  PageQuery,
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
  headers: readonly CommitHeader[],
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
  return headers.map((header) =>
    written.get(header.revision)?.every((owner) => !hidden.has(owner))
      ? header
      : { revision: header.revision, time: header.time, author: null, message: null },
  );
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
  const { engine, reads } = services;
  route(app, 'GET', '/api/:platform/:selector/history', {
    access: 'read',
    tags,
    summary: 'List the commits that wrote a version or changed its output',
    description: 'It may since have been deleted.',
    params: VersionPath,
    querystring: PageQuery,
    answers: { 200: ['Newest first.', Type.Array(LogItem)] },
    errors: [404],
    async handle({ params, query, caller }, reply) {
      const { target } = authorize(targetIn({ params, query: {} }), caller);
      if (target.environment) reply.header('stemma-environment', target.environment);
      return shownTo(services, caller, await historyOf(engine, target, query));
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
      const [item] = await shownTo(services, caller, await engine.store.log.headers([revision]));
      return { ...item, writes };
    },
  });

  route(app, 'GET', '/api/-/commits/:revision/edits', {
    access: 'read',
    tags,
    summary: 'See which values a commit changed',
    params: RevisionPath,
    answers: { 200: ['Documents come first.', CommitEdits] },
    errors: [404],
    handle: async ({ params: { revision }, caller }) =>
      describeEdits(engine.store, revision, await writesShownTo(services, caller, revision)),
  });

  route(app, 'GET', '/api/-/diff', {
    access: 'read',
    tags,
    summary: 'Compare two outputs, or two documents',
    querystring: DiffQuery,
    answers: { 200: ['The difference.', Difference] },
    errors: [404],
    async handle({ query: { from, to, of }, caller }, reply) {
      const side = async (text: string) =>
        (await reads.stored(authorize(sideTarget(text), caller))).entry;
      const entries = await Promise.all([side(from), side(to)]);
      const patch = await runWithinMemory(patchBetween(...entries, of));
      const unpublished = entries.filter(({ document }) => !document.published).map(({ id }) => id);
      if (unpublished.length > 0) reply.header('stemma-unpublished', unpublished.join(', '));
      return { patch };
    },
  });
}
