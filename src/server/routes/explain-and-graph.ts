import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { annotate, explain } from '../../core/insight/explain.js';
import { allIds, dependentsOf, graphOf, lineageOf } from '../../core/insight/graph.js';
import { platformGraph } from '../../core/insight/platform-graph.js';
import { contract } from '../../core/kinds/contract.js';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import { appliesIn, type Environment, requireEnvironment } from '../../core/model/environment.js';
import { idIn, platformOf, splitEnvironment } from '../../core/model/names.js';
import { preview } from '../../core/planning/plan.js';
import { locateIn, requirePlatform, targetOf } from '../../core/read.js';
import { sees } from '../../core/visibility.js';
import { planFor } from '../../registry/commits/check-writes.js';
import { changing } from '../../registry/commits/intents.js';
import { enforceContracts } from '../../registry/contracts/enforce.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import { quote } from '../../support/text.js';
import { RequestedChange } from '../../wire/commits.js';
import { Content, MatchQuery, ReaderQuery, ReadQuery, WITH_CONTEXT } from '../../wire/documents.js';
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
import type { Caller } from '../access/caller.js';
import { authorized } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { SelectorPath, VersionPath } from '../http/route-schemas.js';
import { selectIn, targetIn } from '../reads/select.js';
import type { Services } from '../services.js';
import { intentOfChanges } from './commits.js';

const tags = ['Inheritance'];

const ANNOTATED = 'Each run covers the next `count` leaves of the output.';

export function insightRoutes(app: App, { engine, reads }: Services): void {
  function environmentFor(caller: Caller, name: string | undefined): Environment | undefined {
    if (name === undefined) return undefined;
    if (!caller.holds(name))
      throw new StemmaError('forbidden', `you have no rights in the environment ${quote(name)}`);
    requireEnvironment(engine.snapshot.environments, name);
    return engine.snapshot.environments.get(name);
  }

  route(app, 'GET', '/api/:platform/:selector/explain', {
    access: 'read',
    tags,
    summary: 'See which document set each value, and what it overrides',
    params: SelectorPath,
    querystring: ReadQuery,
    answers: { 200: ['One item for each leaf; an array is a leaf.', Explanation] },
    errors: [404],
    handle: async (request, reply) =>
      runWithinMemory(explain(await reads.inspect(request, reply), request.caller)),
  });

  route(app, 'GET', '/api/:platform/:selector/annotated', {
    access: 'read',
    tags,
    summary: 'Read an output with the origin of its values, compactly',
    params: SelectorPath,
    querystring: ReadQuery,
    answers: { 200: [ANNOTATED, Annotated] },
    errors: [404],
    handle: async (request, reply) =>
      runWithinMemory(annotate(await reads.inspect(request, reply), request.caller)),
  });

  route(app, 'POST', '/api/:platform/:selector/annotated', {
    access: 'write',
    bodyIsDocument: true,
    takesEnvironment: true,
    storesNothing: true,
    tags,
    summary: "Preview a draft's output, with the origin of its values",
    description:
      'Takes the body as the document of this version. It stores nothing, and checks no contracts.',
    params: VersionPath,
    querystring: Strict({}),
    body: Content,
    answers: { 200: [ANNOTATED, Annotated] },
    errors: [409, 413],
    async handle({ params, body, caller }) {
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
              (await planFor(caller, snapshot, writes)).after,
              targetOf(idIn(environment, id)),
            );
      return runWithinMemory(annotate(located, caller));
    },
  });

  route(app, 'POST', '/api/:platform/:selector/preview', {
    access: 'read',
    effect: 'costs',
    storesNothing: true,
    // Before the body is read, since that can be large.
    onRequest: async ({ caller }) => caller.requireWriteOfSomething(),
    bodyLimit: MAX_COMMIT_BYTES,
    tags,
    summary: 'Preview an output after some changes, with the origin of its values',
    description: 'It needs the rights to make the changes, and stores nothing.',
    params: SelectorPath,
    querystring: Strict(
      {
        contracts: Type.Optional(
          Type.Boolean({ description: 'Refuse changes that break a contract.' }),
        ),
        reader: ReaderQuery.properties.reader,
      },
      WITH_CONTEXT,
    ),
    body: Strict({ changes: Type.Array(RequestedChange) }),
    answers: { 200: [ANNOTATED, Annotated] },
    errors: [404, 409, 413],
    async handle({ params, query, body, caller }) {
      const read = authorize(targetIn({ params, query }), caller);
      const intent = authorized(
        await intentOfChanges(engine, body.changes, caller, { dryRun: true }),
        caller,
      );
      const { snapshot } = engine;
      const planned = await planFor(caller, snapshot, (await intent(snapshot)).writes);
      if (query.contracts) await enforceContracts(planned);
      return runWithinMemory(annotate(selectIn(planned.after, read), caller));
    },
  });

  route(app, 'GET', '/api/-/graph/platforms', {
    access: 'read',
    tags,
    summary: 'Read the inheritance graph by platform',
    querystring: PlatformGraphQuery,
    answers: {
      200: ['The graph. The platforms that most others inherit from come first.', PlatformGraph],
    },
    errors: [404],
    async handle({ query, caller }) {
      if (query.around !== undefined) {
        caller.requireRead(query.around);
        requirePlatform(engine.snapshot, query.around);
      }
      return runWithinMemory(
        platformGraph(engine.snapshot, caller, query, environmentFor(caller, query.environment)),
      );
    },
  });

  route(app, 'GET', '/api/:platform/:selector/dependents', {
    access: 'read',
    tags,
    summary: 'List the heirs of a version, direct or not',
    params: SelectorPath,
    querystring: MatchQuery,
    answers: { 200: ['The heirs, sorted by id.', Dependents] },
    errors: [404],
    async handle({ params, query: { match }, caller }, reply) {
      const located = await reads.inspect({ params, query: { match } }, reply);
      const all = await runWithinMemory(dependentsOf(located));
      return { id: located.id, dependents: all.filter((each) => sees(caller, each.id)) };
    },
  });

  route(app, 'GET', '/api/:platform/:selector/contracts', {
    access: 'read',
    tags,
    summary: 'Read the contracts that an output must meet',
    description: 'For those who may write its document or its overlay, and so must keep to them.',
    params: SelectorPath,
    querystring: MatchQuery,
    answers: { 200: ['The contracts, sorted by id.', Type.Array(Binding)] },
    errors: [403, 404],
    async handle({ params, query: { match }, caller }, reply) {
      const { snapshot, id } = await reads.inspect({ params, query: { match } }, reply);
      const [plainId, environment] = splitEnvironment(id);
      if (!caller.canWrite(platformOf(id))) caller.requireWrite(platformOf(plainId));
      return contract
        .covering(snapshot, plainId)
        .filter(({ terms }) => appliesIn(terms.environments, snapshot.environments, environment))
        .map((each) => ({ id: each.id, schema: each.terms.schema }));
    },
  });

  route(app, 'GET', '/api/-/graph', {
    access: 'read',
    tags,
    summary: 'Read the inheritance graph',
    querystring: GraphQuery,
    answers: { 200: ['An edge goes `from` a document `to` what it extends.', LimitedGraph] },
    errors: [404],
    async handle({ query: { around, limit, environment: name }, caller }) {
      const { snapshot } = engine;
      const centre =
        around === undefined ? undefined : selectIn(snapshot, authorize(targetOf(around), caller));
      const environment = environmentFor(
        caller,
        name ?? (around === undefined ? undefined : targetOf(around).environment),
      );
      const all = await runWithinMemory(
        centre
          ? lineageOf(snapshot, splitEnvironment(centre.id)[0], environment)
          : allIds(snapshot),
      );
      const ids = all.filter((id) => sees(caller, idIn(environment?.name, id)));
      const shown = ids.slice(0, limit);
      return {
        ...(await runWithinMemory(graphOf(snapshot, shown, environment))),
        omitted: ids.length - shown.length,
      };
    },
  });
}
