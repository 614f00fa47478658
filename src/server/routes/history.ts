import Type from 'typebox';
import { formatId } from '../../core/model/names.js';
import { KINDS } from '../../core/model/writes.js';
import { diffBetween, historyOf, logOf, requireRevision } from '../../registry/past.js';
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
  VersionPath,
} from './schemas.js';

const tags = ['History'];

const TextOrNull = Type.Union([Type.String(), Type.Null()]);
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
  app.get(
    '/api/:platform/:selector/history',
    {
      schema: {
        tags,
        summary: 'List the commits that wrote a version or changed its output',
        description: 'It may since have been deleted.',
        params: VersionPath,
        querystring: PageQuery,
        response: responses({ 200: ['Newest first.', Type.Array(Header)] }, 404),
      },
    },
    ({ params, query }) => historyOf(engine, formatId(params.platform, params.selector), query),
  );

  app.get(
    '/api/-/commits',
    {
      schema: {
        tags,
        summary: 'List all commits',
        querystring: PageQuery,
        response: responses({ 200: ['Newest first.', Type.Array(Header)] }),
      },
    },
    ({ query }) => logOf(engine, query),
  );

  app.get(
    '/api/-/commits/:revision',
    {
      schema: {
        tags,
        summary: 'See what a commit wrote',
        params: RevisionPath,
        response: responses({ 200: ['The commit.', CommitDetail] }, 404),
      },
    },
    async ({ params }) => {
      requireRevision(engine, params.revision, 1);
      const { writes, ...header } = await engine.store.commit(params.revision);
      return {
        ...header,
        writes: writes.map(({ kind, key, value }) => ({ kind, key, deleted: value === null })),
      };
    },
  );

  app.get(
    '/api/-/diff',
    {
      schema: {
        tags,
        summary: 'Compare two outputs, or two documents',
        querystring: DiffQuery,
        response: responses({ 200: ['The difference.', Type.Object({ patch: Patch })] }, 404),
      },
    },
    async ({ query }) => ({ patch: await diffBetween(engine, query.from, query.to, query.of) }),
  );
}
