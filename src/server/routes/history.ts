import Type from 'typebox';
import { formatId, platformOf, splitRevision } from '../../core/model/names.js';
import { isRule, KINDS } from '../../core/model/writes.js';
import { sees } from '../../core/visibility.js';
import { diffBetween, historyOf, logOf, requireRevision } from '../../registry/past.js';
import type { CommitHeader } from '../../store/commit.js';
import type { Caller } from '../access/caller.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import {
  OneOfText,
  Patch,
  Revision,
  RevisionPath,
  responses,
  revision,
  Side,
  TextOrNull,
  VersionPath,
} from './schemas.js';

const tags = ['History'];

const Header = Type.Object({
  revision: Revision,
  time: Type.String(),
  author: TextOrNull,
  message: TextOrNull,
});

const CommitDetail = Type.Object({
  ...Header.properties,
  writes: Type.Array(
    Type.Object({ kind: OneOfText(KINDS), key: Type.String(), deleted: Type.Boolean() }),
  ),
});

const PageQuery = Type.Object({
  before: Type.Optional(revision('Start below this revision.')),
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: '50 by default.' })),
});

const DiffQuery = Type.Object({
  from: Type.String({ description: 'A reference; `@12` at its end reads at revision 12.' }),
  to: Type.String({ description: 'Likewise.' }),
  of: Type.Optional(Side),
});

export function historyRoutes(app: App, { engine }: Services): void {
  /** A message may speak of all that its commit wrote, so it takes the right to read all that. */
  async function shownTo(
    caller: Caller,
    headers: readonly CommitHeader[],
  ): Promise<readonly object[]> {
    if (caller.grant.admin) return headers;
    const written = await engine.store.log.platformsOf(headers.map((header) => header.revision));
    return headers.map((header) =>
      written.get(header.revision)?.every(caller.canRead)
        ? header
        : { ...header, author: null, message: null },
    );
  }

  app.get(
    '/api/:platform/:selector/history',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'List the commits that wrote a version or changed its output',
        description: 'It may since have been deleted.',
        params: VersionPath,
        querystring: PageQuery,
        response: responses({ 200: ['Newest first.', Type.Array(Header)] }, 404),
      },
    },
    async ({ params, query, caller }) =>
      shownTo(caller, await historyOf(engine, formatId(params.platform, params.selector), query)),
  );

  app.get(
    '/api/-/commits',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'List all commits',
        querystring: PageQuery,
        response: responses({ 200: ['Newest first.', Type.Array(Header)] }),
      },
    },
    async ({ query, caller }) => shownTo(caller, await logOf(engine, query)),
  );

  app.get(
    '/api/-/commits/:revision',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'See what a commit wrote',
        params: RevisionPath,
        response: responses({ 200: ['The commit.', CommitDetail] }, 404),
      },
    },
    async ({ params, caller }) => {
      requireRevision(engine, params.revision, 1);
      const { writes, ...header } = await engine.store.log.commit(params.revision);
      return {
        ...(await shownTo(caller, [header]))[0],
        writes: writes
          .filter(({ kind, key }) => (isRule(kind) ? caller.grant.admin : sees(caller, key)))
          .map(({ kind, key, value }) => ({ kind, key, deleted: value === null })),
      };
    },
  );

  app.get(
    '/api/-/diff',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Compare two outputs, or two documents',
        querystring: DiffQuery,
        response: responses({ 200: ['The difference.', Type.Object({ patch: Patch })] }, 404),
      },
    },
    async ({ query: { from, to, of }, caller }, reply) => {
      for (const side of [from, to]) caller.requireRead(platformOf(splitRevision(side)[0]));
      const { patch, entries } = await diffBetween(engine, from, to, of);
      const unpublished = entries.filter(({ document }) => !document.published).map(({ id }) => id);
      if (unpublished.length > 0) reply.header('stemma-unpublished', unpublished.join(', '));
      return { patch };
    },
  );
}
