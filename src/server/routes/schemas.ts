import Type, { type TProperties, type TSchema } from 'typebox';
import { SCHEME_NAMES } from '../../core/model/schemes.js';
import type { JsonObject } from '../../json/value.js';

// The shapes that several routes share. They validate requests and make up the OpenAPI document.

/** An object that refuses fields it does not know, so that a typo never goes unnoticed. */
export function Strict<Fields extends TProperties>(fields: Fields, options: object = {}) {
  return Type.Object(fields, { additionalProperties: false, ...options });
}

export function OneOfText<Text extends string>(choices: readonly Text[], description?: string) {
  return Type.Unsafe<Text>({ type: 'string', enum: choices, description });
}

export function ExactObject(description: string, example?: object) {
  const examples = example && [example];
  return Type.Unsafe<JsonObject>({
    type: 'object',
    additionalProperties: true,
    description,
    examples,
  });
}

export function revision(description?: string) {
  return Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description });
}

export const Revision = revision();
export const Message = Type.String({ maxLength: 10_000, description: 'Why the change is made.' });
export const Scheme = OneOfText(SCHEME_NAMES, 'How versions are read and ordered.');
export const Ids = Type.Array(Type.String());

export const Content = ExactObject('A document. It may use `@extends` and `@unset`.', {
  timeout: 30,
});

const Platform = Type.String({ description: 'The name of a platform.', examples: ['mobile'] });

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

export const RevisionPath = Type.Object({ revision: Revision });

export const WriteQuery = Strict({
  message: Type.Optional(Message),
  dryRun: Type.Optional(
    Type.Boolean({ description: 'Check it and show its impact, but store nothing.' }),
  ),
});

export const MatchQuery = Type.Object({
  match: Type.Optional(
    OneOfText(['floor'], "Read the selector as an app's version; select the highest up to it."),
  ),
});

export const ReadQuery = Type.Object({
  ...MatchQuery.properties,
  at: Type.Optional(revision('Read as things were at this revision.')),
});

export const Side = OneOfText(['output', 'content'], 'Outputs, or documents as they were saved.');

export const TextOrNull = Type.Unsafe<string | null>({ type: ['string', 'null'] });

export const Patch = Type.Array(
  Type.Object({ op: Type.String(), path: Type.String() }, { additionalProperties: true }),
  {
    description: 'A JSON Patch, RFC 6902.',
  },
);

export const Ok = Type.Object({ ok: Type.Literal(true) });

export const CommitResult = Type.Object({
  ok: Type.Literal(true),
  revision: Revision,
  changedCount: Type.Integer(),
  changed: Type.Array(Type.String(), {
    description: 'The ids whose output differs, appeared or vanished: sorted, and cut at 1,000.',
  }),
  impact: Type.Optional(Type.Array(Type.Object({ id: Type.String(), patch: Patch }))),
  moved: Type.Optional(
    Type.Array(Type.Object({ reference: Type.String(), from: TextOrNull, to: TextOrNull })),
  ),
});

const ErrorBody = Type.Object({
  error: Type.String(),
  code: Type.String(),
  details: Type.Optional(Type.Object({}, { additionalProperties: true })),
});

const ERRORS = {
  400: 'Bad input, or a commit that would break a rule.',
  401: 'No valid token.',
  403: 'The token may not do this.',
  404: 'No such platform or version.',
  409: 'It conflicts with what is stored.',
  412: '`If-Match` or `If-None-Match` does not hold.',
  413: 'The body is past its limit.',
  429: 'Too many writes, or wrong tokens; see `Retry-After`.',
  503: 'The database is out of reach, or this server is behind.',
};

/** A route's responses: its successes, then the errors that it can give besides 400. */
export function responses(
  successes: Readonly<Record<number, [description: string, body?: TSchema]>>,
  ...errors: (keyof typeof ERRORS)[]
): Record<number, TSchema> {
  const described = Object.entries(successes).map(([status, [description, body = Type.Null()]]) => [
    status,
    { ...body, description },
  ]);
  return { ...Object.fromEntries(described), ...errorResponses(400, ...errors) };
}

export function errorResponses(...statuses: (keyof typeof ERRORS)[]): Record<number, TSchema> {
  return Object.fromEntries(
    statuses.map((status) => [status, { ...ErrorBody, description: ERRORS[status] }]),
  );
}
