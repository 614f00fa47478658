// Spring Cloud Config's protocol.

import type { FastifyReply } from 'fastify';
import { type Static, Type } from 'typebox';
import { attributesIn, CONTEXT_PREFIX, parametersOf } from '../../core/conditions/context.js';
import { StemmaError, unlessRefused } from '../../core/errors.js';
import {
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  versionOf,
} from '../../core/model/names.js';
import { SPRING_VIEW } from '../../registry/views/views.js';
import { NotingQuery, ReaderQuery } from '../../wire/documents.js';
import { SpringEnvironment } from '../../wire/spring.js';
import { authorize } from '../access/authorize.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED } from '../http/route-schemas.js';
import { headersOf, type Shown, shownAs } from '../reads/reveal.js';
import type { Selected } from '../reads/select.js';
import type { Services } from '../services.js';
import {
  environmentsOf,
  isDefault,
  passwordIn,
  readerIn,
  splitFileName,
} from '../spring/request.js';
import { defaultView, fileView, stackView } from '../spring/views.js';

const FORMATS = { yml: 'yaml', yaml: 'yaml', json: 'json', properties: 'properties' } as const;
const FILE = `:file(.+).:ending(${Object.keys(FORMATS).join('|')})`;

const LABEL = {
  label: Type.String({
    description: 'A selector. `main` and `master` mean `latest`.',
    examples: ['latest'],
  }),
};
const APPLICATION = {
  platform: Type.String({ description: 'The application.', examples: ['mobile'] }),
  profiles: Type.String({
    description:
      'The profiles, separated by commas. The environments that they name apply in this order.',
    examples: ['default'],
  }),
};
const FILE_NAME = {
  file: Type.String({
    description: 'The application, a hyphen, and the profiles.',
    examples: ['mobile-default'],
  }),
  ending: Type.String({ enum: Object.keys(FORMATS), examples: ['json'] }),
};
const SpringQuery = Type.Object({
  ...ReaderQuery.properties,
  ...NotingQuery.properties,
  reveal: Type.Optional(
    Type.Boolean({
      description: 'Unless it is false, secrets are revealed, as far as the caller may.',
    }),
  ),
});
const FileQuery = Type.Object({
  ...SpringQuery.properties,
  resolvePlaceholders: Type.Optional(
    Type.Boolean({
      description: 'Unless it is false, placeholders are filled in from the output.',
    }),
  ),
});

const COMMON = {
  access: 'read',
  otherProof: passwordIn,
  tags: ['Delivery'],
  description: 'The token may be the password of Basic authentication, and `reader=NAME` its user.',
  errors: [403, 404],
} as const;

interface Asked {
  readonly platform: string;
  readonly profiles: string;
  readonly label?: string;
}

export function springRoutes(app: App, { engine, reads, notes, responses: cache }: Services): void {
  /** Each environment is a read of its own: it takes its own right, and may be in its own rollout. */
  async function select({ platform, profiles: text, label }: Asked, reply: FastifyReply) {
    const { request } = reply;
    const {
      match,
      bucket,
      reader: given,
      reveal = true,
    } = request.query as Static<typeof SpringQuery>;
    const context = parametersOf(attributesIn(request.query, CONTEXT_PREFIX));
    const query = { ...context, match, bucket, reveal, reader: given || readerIn(request) };
    checkPlatformName(platform);
    request.caller.requireRead(platform);
    const profiles = text.split(',').map((profile) => profile.trim());
    const environments = environmentsOf(engine.snapshot, platform, profiles, request.caller);
    const selector = label === undefined || /^(?:main|master)$/.test(label) ? 'latest' : label;
    const stack: Selected[] = [];
    for (const environment of environments.keys()) {
      const params = { platform: formatPlatformInEnv(platform, environment), selector };
      stack.push(await reads.serve({ params, query }, reply).catch(asMissingLabel));
    }
    return { stack, top: stack.at(-1) as Selected, profiles, named: [...environments.values()] };
  }

  /** The same version in the other environments that the caller may read, where an overlay takes part. */
  function othersBeside({ read: { target, caller }, id }: Selected): Selected[] {
    return [...engine.snapshot.environments.keys()].sort().flatMap((environment) => {
      const other = unlessRefused(() => reads.now(authorize({ ...target, environment }, caller)));
      const isPlain = target.environment === undefined && other?.entry.id === id;
      return other && other.id !== id && !isPlain ? [other] : [];
    });
  }

  /** The reader is listed in each environment, and is behind once that one's output has changed. */
  async function note(reply: FastifyReply, stack: readonly Selected[], shown: Shown, etag: string) {
    // Its clients never ask, so they are told only of masks that they get.
    reply.headers(headersOf({ ...shown, masked: shown.masked || undefined }));
    const { revealing } = shown.view;
    const view = { ...SPRING_VIEW, revealing: revealing && { ...revealing, masked: SPRING_VIEW } };
    const inner = await Promise.all(stack.map((selected) => cache.get(selected, SPRING_VIEW)));
    for (const [index, selected] of stack.entries())
      notes.answer(reply, selected, view, { etag, innerEtag: inner[index]?.etag });
  }

  for (const isLabelled of [false, true]) {
    const labelStep = isLabelled ? '/:label' : '';
    const which = isLabelled ? 'an' : 'the latest';

    route(app, 'GET', `/spring/:platform/:profiles${labelStep}`, {
      ...COMMON,
      summary: `Read ${which} output, for Spring Cloud Config`,
      params: Type.Object({ ...APPLICATION, ...(isLabelled && LABEL) }),
      querystring: SpringQuery,
      answers: { 200: ['Its property sources.', SpringEnvironment], 304: NOT_MODIFIED },
      async handle({ params }, reply) {
        const { platform: name, label = null } = params as Asked;
        const { stack, top, profiles, named } = await select(params as Asked, reply);
        const masked = profiles.every(isDefault)
          ? defaultView(top, othersBeside(top))
          : stackView(stack);
        const shown = shownAs(masked, stack, engine.vault);
        const { view } = shown;

        const version = versionOf(top.id);
        const state = (await cache.get(top, view)).etag.replaceAll('"', '');
        const head = JSON.stringify({ name, profiles, label, version, state }).slice(0, -1);
        // With "-PROFILE" in its name, Spring ranks a source above the app's own files for that profile.
        const source = JSON.stringify(formatId(named[0] ? `${name}-${named}` : name, version));
        const start = `${head},"propertySources":[{"name":${source},"source":`;
        const body = await cache.framed(top, view, start, '}]}');
        await note(reply, stack, shown, body.etag);
        return sendRepresentation(reply, body);
      },
    });

    route(app, 'GET', `/spring${labelStep}/${FILE}`, {
      ...COMMON,
      summary: `Read ${which} output as a file, as from Spring Cloud Config`,
      params: Type.Object({ ...(isLabelled && LABEL), ...FILE_NAME }),
      querystring: FileQuery,
      produces: ['application/json', 'application/yaml', 'text/plain'],
      answers: { 200: ['The file.', Type.Unknown()], 304: NOT_MODIFIED },
      async handle({ params, query, caller }, reply) {
        const { label, file, ending } = params as Record<'label' | 'file' | 'ending', string>;
        const asked = { ...splitFileName(engine.snapshot, file, caller), label };
        const { stack, top } = await select(asked, reply);
        const format = FORMATS[ending as keyof typeof FORMATS];
        const view = fileView(stack, format, query.resolvePlaceholders !== false);
        const shown = shownAs(view, stack, engine.vault);
        const body = await cache.get(top, shown.view);
        await note(reply, stack, shown, body.etag);
        return sendRepresentation(reply, body);
      },
    });
  }
}

/** Given several labels, Spring's client tries the next one only after a 404. */
function asMissingLabel(error: unknown): never {
  const isUnreadable =
    error instanceof StemmaError && /^invalid_(?:selector|version)$/.test(error.code);
  throw isUnreadable ? new StemmaError('not_found', `no such label: ${error.message}`) : error;
}
