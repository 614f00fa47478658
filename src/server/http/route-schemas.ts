import Type, { type TSchema } from 'typebox';
import { ErrorBody, Revision } from '../../wire/shape.js';

// What several routes' descriptions share: the parts of their paths, and their errors.

const Platform = Type.String({
  description:
    'The name of a platform; in a read, `mobile@prod` is that platform in an environment.',
  examples: ['mobile'],
});

export const PlatformPath = Type.Object({ platform: Platform });

export const SelectorPath = Type.Object({
  platform: Platform,
  selector: Type.String({ description: 'A version, a range or `latest`.', examples: ['latest'] }),
});

/** OpenAPI wants one name for one place in a path, so this too is called `selector`. */
export const VersionPath = Type.Object({
  platform: Platform,
  selector: Type.String({ description: 'A version, named exactly.', examples: ['1.0.0'] }),
});

export const OverlayPath = Type.Object({
  platform: Type.String({
    description: 'A platform and an environment.',
    examples: ['mobile@prod'],
  }),
});

export const IdPath = Type.Object({ id: Type.String({ description: 'A name of your choosing.' }) });

export const RevisionPath = Type.Object({ revision: Revision });

const ERRORS = {
  400: 'Bad input, or a commit that would break a rule.',
  401: 'No valid token.',
  403: 'The token may not do this.',
  404: 'No such platform or version.',
  409: 'It conflicts with what is stored.',
  410: 'It needs a value that has been forgotten.',
  412: '`If-Match` or `If-None-Match` does not hold.',
  413: 'The body is too large.',
  429: 'Too many writes, or wrong tokens; see `Retry-After`.',
  503: 'The database is out of reach, or this server is behind.',
};

export type ErrorStatus = keyof typeof ERRORS;

export function errorResponses(...statuses: ErrorStatus[]): Record<number, TSchema> {
  return Object.fromEntries(
    statuses.map((status) => [status, { ...ErrorBody, description: ERRORS[status] }]),
  );
}

export const NOT_MODIFIED: [string] = ['`If-None-Match` lists the current `ETag`.'];
