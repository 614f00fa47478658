import { Type } from 'typebox';
import { annotate, explain } from '../../core/insight/explain.js';
import { allIds, dependentsOf, graphOf, lineageOf } from '../../core/insight/graph.js';
import { platformGraph } from '../../core/insight/platform-graph.js';
import { contract } from '../../core/kinds/contract.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { appliesIn } from '../../core/model/environment.js';
import { idIn, platformOf, splitEnvironment } from '../../core/model/names.js';
import { plan, preview } from '../../core/planning/plan.js';
import { locateIn, requirePlatform, targetOf } from '../../core/read.js';
import { sees, visibleIds } from '../../core/visibility.js';
import { changing } from '../../registry/commits/intents.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import { RequestedChange } from '../../wire/commits.js';
import { Content, MatchQuery, ReadQuery } from '../../wire/documents.js';
import {
  Annotated,
  Binding,
  Dependents,
  Explanation,
  GraphQuery,
  LimitedGraph,
  PlatformGraph,
  PlatformGraphQuery,
} from '../../wire/insight.js';
import { Strict } from '../../wire/shape.js';
import { authorize } from '../access/authorize.js';
import { authorized } from '../commit-as-caller.js';
import { responses, SelectorPath, VersionPath } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import { selectIn, targetIn } from '../reads/select.js';
import type { Services } from '../services.js';
import { intentOfChanges } from './commits.js';

const tags = ['Inheritance'];

const ANNOTATED = 'Each run covers the next `count` leaves of the output.';

export function insightRoutes(app: App, { engine, reads }: Services): void {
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
    async (request, reply) =>
      runWithinMemory(explain(await reads.inspect(request, reply), request.caller)),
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
      runWithinMemory(annotate(await reads.inspect(request, reply), request.caller)),
  );

  app.post(
    '/api/:platform/:selector/annotated',
    {
      config: { access: 'write', bodyIsDocument: true, takesEnvironment: true },
      schema: {
        tags,
        summary: 'Preview the same for a draft',
        description:
          'Resolves the body as this version. It stores nothing, and checks no contracts.',
        params: VersionPath,
        querystring: Strict({}),
        body: Content,
        response: responses({ 200: [ANNOTATED, Annotated] }, 409, 413),
      },
    },
    async ({ params, body, caller }) => {
      const {
        platform,
        environment,
        selector: version,
      } = authorize(targetIn({ params, query: {} }), caller).target;
      caller.requireWrite(platform);
      const { snapshot } = engine;
      const intent = changing([{ op: 'put', platform, version, content: body }]);
      const { wanted, writes } = await intent(snapshot);
      await runWithinMemory(caller.requireReadOfParents(snapshot, wanted));
      const id = wanted.find(({ kind }) => kind === 'version')?.key as string;
      const located =
        environment === undefined
          ? { id, entry: await runWithinMemory(preview(snapshot, writes, id)) }
          : locateIn(
              (await runWithinMemory(plan(snapshot, writes))).after,
              targetOf(idIn(environment, id)),
            );
      return runWithinMemory(annotate(located, caller));
    },
  );

  app.post(
    '/api/:platform/:selector/preview',
    {
      config: { access: 'read', effect: 'costs' },
      // Before the body is read, since that can be large.
      onRequest: async ({ caller }) => caller.requireWriteOfSomething(),
      bodyLimit: MAX_COMMIT_BYTES,
      schema: {
        tags,
        summary: 'Read the same as it would be after some changes',
        description:
          'It takes the rights to make them. It stores nothing, and checks no contracts.',
        params: SelectorPath,
        querystring: Strict({}),
        body: Strict({ changes: Type.Array(RequestedChange) }),
        response: responses({ 200: [ANNOTATED, Annotated] }, 404, 409, 413),
      },
    },
    async ({ params, body, caller }) => {
      const read = authorize(targetIn({ params, query: {} }), caller);
      const intent = authorized(await intentOfChanges(body.changes, caller), caller);
      const { snapshot } = engine;
      const { after } = await runWithinMemory(plan(snapshot, (await intent(snapshot)).writes));
      return runWithinMemory(annotate(selectIn(after, read), caller));
    },
  );

  app.get(
    '/api/-/graph/platforms',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read the inheritance graph by platform',
        querystring: PlatformGraphQuery,
        response: responses(
          { 200: ['Those that most others inherit from come first.', PlatformGraph] },
          404,
        ),
      },
    },
    async ({ query, caller }) => {
      if (query.around !== undefined) {
        caller.requireRead(query.around);
        requirePlatform(engine.snapshot, query.around);
      }
      return runWithinMemory(platformGraph(engine.snapshot, caller, query));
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
      const located = await reads.inspect({ params, query: { match } }, reply);
      const all = await runWithinMemory(dependentsOf(located));
      return { id: located.id, dependents: all.filter((each) => sees(caller, each.id)) };
    },
  );

  app.get(
    '/api/:platform/:selector/contracts',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read the contracts that an output must meet',
        description:
          'For those who may write its document or its overlay, and so must keep to them.',
        params: SelectorPath,
        querystring: MatchQuery,
        response: responses({ 200: ['By id.', Type.Array(Binding)] }, 403, 404),
      },
    },
    async ({ params, query: { match }, caller }, reply) => {
      const { snapshot, id } = await reads.inspect({ params, query: { match } }, reply);
      const [plainId, environment] = splitEnvironment(id);
      if (!caller.canWrite(platformOf(id))) caller.requireWrite(platformOf(plainId));
      return contract
        .covering(snapshot, plainId)
        .filter(({ terms }) => appliesIn(terms.environments, snapshot.environments, environment))
        .map((each) => ({ id: each.id, schema: each.terms.schema }));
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
          { 200: ['An edge goes `from` a document `to` what it extends.', LimitedGraph] },
          404,
        ),
      },
    },
    async ({ query: { around, limit }, caller }) => {
      const { snapshot } = engine;
      const centre =
        around === undefined ? undefined : selectIn(snapshot, authorize(targetOf(around), caller));
      const all = await runWithinMemory(
        centre ? lineageOf(snapshot, splitEnvironment(centre.id)[0]) : allIds(snapshot),
      );
      const ids = visibleIds(caller, all);
      const shown = ids.slice(0, limit);
      return {
        ...(await runWithinMemory(graphOf(snapshot, shown))),
        omitted: ids.length - shown.length,
      };
    },
  );
}
