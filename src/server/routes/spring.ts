import type { FastifyRequest } from 'fastify';
import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import {
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  isReader,
  versionOf,
} from '../../core/model/names.js';
import { SPRING_VIEW } from '../../registry/views/views.js';
import { listSome, quote } from '../../support/text.js';
import { NotingQuery, ReaderQuery } from '../../wire/documents.js';
import { SpringEnvironment } from '../../wire/spring.js';
import type { OtherProof } from '../access/authenticate.js';
import type { Caller } from '../access/caller.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED, SelectorPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';

// Spring Cloud Config's protocol.

const SpringPath = Type.Object({
  platform: Type.String({ description: 'The application.', examples: ['mobile'] }),
  profiles: Type.String({
    description: 'Separated by commas. The last that names an environment picks it.',
    examples: ['default'],
  }),
});
const LabelledPath = Type.Object({
  ...SpringPath.properties,
  label: SelectorPath.properties.selector,
});

export function springRoutes(app: App, { engine, reads, notes, responses: cache }: Services): void {
  function environmentOf(profiles: readonly string[], { identity }: Caller): string | undefined {
    const { environments } = engine.snapshot;
    const picked =
      profiles.findLast((name) => environments.has(name)) ?? identity.defaultEnvironment;
    if (picked || environments.size === 0 || profiles.every((name) => name === 'default'))
      return picked;
    // Falling back on the plain output would give a mistyped profile the wrong values.
    throw new StemmaError(
      'not_found',
      `none of the profiles ${quote(profiles.join())} is an environment; there are ${listSome([...environments.keys()].sort())}`,
    );
  }

  for (const [ending, params] of [
    ['', SpringPath],
    ['/:label', LabelledPath],
  ] as const) {
    route(app, 'GET', `/spring/:platform/:profiles${ending}`, {
      access: 'read',
      otherProof: passwordIn,
      tags: ['Delivery'],
      summary: `Read ${ending ? 'an' : 'the latest'} output, for Spring Cloud Config`,
      description:
        'The token may be the password of Basic authentication, and `reader=NAME` its user.',
      params,
      querystring: Type.Object({ ...ReaderQuery.properties, ...NotingQuery.properties }),
      answers: { 200: ['With one property source.', SpringEnvironment], 304: NOT_MODIFIED },
      errors: [403, 404],
      async handle({ params: path, query, caller }, reply) {
        const { match, bucket } = query;
        const reader = query.reader || readerIn(reply.request);
        const { platform: name, label = null } = path as { platform: string; label?: string };
        checkPlatformName(name);
        const profiles = path.profiles.split(',').map((profile) => profile.trim());
        const environment = environmentOf(profiles, caller);
        const selected = {
          platform: formatPlatformInEnv(name, environment),
          selector: label ?? 'latest',
        };
        const located = await reads.serve(
          { params: selected, query: { match, reader, bucket } },
          reply,
        );

        const version = versionOf(located.id);
        const head = JSON.stringify({ name, profiles, label, version, state: null }).slice(0, -1);
        // With "-PROFILE" in its name, Spring ranks a source above the app's own files for that profile.
        const source = JSON.stringify(
          formatId(environment ? `${name}-${environment}` : name, version),
        );
        const start = `${head},"propertySources":[{"name":${source},"source":`;
        const body = await cache.framed(located, SPRING_VIEW, start, '}]}');
        notes.answer(reply, located, SPRING_VIEW, body);
        return sendRepresentation(reply, body);
      },
    });
  }
}

function passwordIn(request: FastifyRequest): OtherProof {
  return { password: basicIn(request).password };
}

/** Spring's client cannot add to the query, but lets its user name be set. */
function readerIn(request: FastifyRequest): string | undefined {
  const [, name] = /^reader=(.+)$/s.exec(basicIn(request).user) ?? [];
  return isReader(name) ? name : undefined;
}

function basicIn({ headers: { authorization = '' } }: FastifyRequest): {
  user: string;
  password: string;
} {
  const pair = Buffer.from(/^Basic +(.+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  return { user: pair.slice(0, Math.max(0, colon)), password: pair.slice(colon + 1) };
}
