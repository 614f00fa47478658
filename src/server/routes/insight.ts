import Type from 'typebox';
import { annotate } from '../../core/insight/annotate.js';
import { explain } from '../../core/insight/explain.js';
import { dependentsOf, graphOf, lineageOf } from '../../core/insight/graph.js';
import { platformOf } from '../../core/model/names.js';
import { plan } from '../../core/planning/plan.js';
import { requireEntry, selectEntry } from '../../core/read.js';
import { redactExplanation, sees, type Viewer, visibleIds } from '../../core/visibility.js';
import type { Located } from '../../registry/past.js';
import { changing } from '../../registry/proposals.js';
import { runInSlices } from '../../support/task.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { selectFor } from './reading.js';
import {
  Content,
  ExactObject,
  MatchQuery,
  ReadQuery,
  responses,
  SelectorPath,
  Strict,
  TextOrNull,
  VersionPath,
} from './schemas.js';

const tags = ['Inheritance'];

const id = Type.String();
const path = Type.String({ description: 'A JSON Pointer.' });

const Explanation = Type.Object({
  id,
  references: Type.Array(Type.Object({ path, reference: Type.String(), selected: TextOrNull })),
  values: Type.Array(
    Type.Object({
      path,
      value: Type.Unknown(),
      source: TextOrNull,
      overrides: Type.Array(TextOrNull),
    }),
  ),
});

const ANNOTATED = 'Each run covers the next `count` leaves of the output.';
const Annotated = Type.Object({
  id,
  output: ExactObject('The output.'),
  runs: Type.Array(
    Type.Object({ count: Type.Integer(), source: TextOrNull, overrides: Type.Array(TextOrNull) }),
  ),
});

const Dependents = Type.Object({
  id,
  dependents: Type.Array(Type.Object({ id, direct: Type.Boolean() })),
});

const Graph = Type.Object({
  nodes: Type.Array(Type.Object({ id, published: Type.Boolean(), recalled: Type.Boolean() })),
  edges: Type.Array(Type.Object({ from: id, to: id, reference: Type.String() })),
  omitted: Type.Integer({ description: 'How many nodes `limit` left out.' }),
});

const GraphQuery = Type.Object({
  around: Type.Optional(
    Type.String({ description: 'Only this reference, its ancestors and its dependents.' }),
  ),
  limit: Type.Optional(
    Type.Integer({ minimum: 1, description: 'At most this many nodes; the nearest.' }),
  ),
});

async function explainTo(viewer: Viewer, { snapshot, entry }: Located) {
  return redactExplanation(viewer, await runInSlices(explain(snapshot, entry)));
}

async function annotateFor(viewer: Viewer, located: Located) {
  return annotate(located.entry.output, await explainTo(viewer, located));
}

export function insightRoutes(app: App, services: Services): void {
  app.get(
    '/api/:platform/:selector/explain',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'See who set each value, and whom it overrode',
        params: SelectorPath,
        querystring: ReadQuery,
        response: responses(
          { 200: ['One item for each leaf; an array is a leaf.', Explanation] },
          404,
        ),
      },
    },
    async (request, reply) => explainTo(request.caller, await selectFor(services, request, reply)),
  );

  app.get(
    '/api/:platform/:selector/annotated',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read an output with the origin of its values, compactly',
        params: SelectorPath,
        querystring: ReadQuery,
        response: responses({ 200: [ANNOTATED, Annotated] }, 404),
      },
    },
    async (request, reply) =>
      annotateFor(request.caller, await selectFor(services, request, reply)),
  );

  app.post(
    '/api/:platform/:selector/annotated',
    {
      config: { access: 'write', bodyIsDocument: true },
      schema: {
        tags,
        summary: 'Preview the same for a draft',
        description:
          'Resolves the body as this version. It stores nothing, and checks no contract.',
        params: VersionPath,
        querystring: Strict({}),
        body: Content,
        response: responses({ 200: [ANNOTATED, Annotated] }, 409, 413),
      },
    },
    async ({ params: { platform, selector: version }, body, caller }) => {
      const { snapshot } = services.engine;
      const { wanted, writes } = await changing([{ op: 'put', platform, version, content: body }])(
        snapshot,
      );
      await runInSlices(caller.requireReadOfParents(wanted));
      const { after } = await runInSlices(plan(snapshot, writes));
      return annotateFor(caller, {
        snapshot: after,
        entry: requireEntry(after, platform, version),
      });
    },
  );

  app.get(
    '/api/:platform/:selector/dependents',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'See who inherits from a version, directly or not',
        params: SelectorPath,
        querystring: MatchQuery,
        response: responses({ 200: ['Sorted by id.', Dependents] }, 404),
      },
    },
    async ({ params, query: { match }, caller }, reply) => {
      const { snapshot, entry } = await selectFor(services, { params, query: { match } }, reply);
      return {
        id: entry.id,
        dependents: dependentsOf(snapshot, entry.id).filter((each) => sees(caller, each.id)),
      };
    },
  );

  app.get(
    '/api/-/graph',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read the inheritance graph',
        querystring: GraphQuery,
        response: responses(
          { 200: ['An edge goes `from` a document `to` what it extends.', Graph] },
          404,
        ),
      },
    },
    async ({ query: { around, limit }, caller }) => {
      if (around !== undefined) caller.requireRead(platformOf(around));
      const { snapshot } = services.engine;
      const all =
        around === undefined
          ? [...snapshot.entries.keys()].sort()
          : lineageOf(snapshot, selectEntry(snapshot, around).id);
      const ids = visibleIds(caller, all);
      const shown = ids.slice(0, limit);
      return { ...graphOf(snapshot, shown), omitted: ids.length - shown.length };
    },
  );
}
