import { isObject, isScalar, type JsonObject } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { isTrustworthy } from '../../support/urls.js';
import { invalidRequest } from '../errors.js';
import { checkRights } from '../model/tokens.js';
import { described, type Field, flag, inFormat, optional, scope, text } from './fields.js';
import type { TermsOf } from './kind.js';
import { defineRecord } from './record.js';

const claims: Field<JsonObject, Readonly<Record<string, string | number | boolean>>> = {
  fits: (value): value is JsonObject =>
    isObject(value) && [...value].every(([, claim]) => claim !== null && isScalar(claim)),
  what: 'an object of strings, numbers and booleans; for "this or that", make two grants',
  schema: {
    type: 'object',
    additionalProperties: true,
    description:
      "The grant applies if each of these equals the caller's claim of that name or, if that claim is a list, one of its items.",
  },
};

/** Rights for whoever a provider vouches for: people who sign on or, with an issuer, bearers of its JWTs. */
export type Grant = TermsOf<typeof grant>;

export const grant = defineRecord(
  {
    claims,
    issuer: described(
      "With `audience`: the grant is for this issuer's JWTs, and not for people.",
      optional(text()),
    ),
    audience: optional(text()),
    read: optional(scope()),
    write: optional(scope()),
    admin: optional(flag()),
    environments: optional(scope()),
    overlaysOnly: described(
      'Whether it may write only overlays, and not the base.',
      optional(flag()),
    ),
    planOnly: described('Whether its right to write is only for dry runs.', {
      ...optional(flag()),
      format: 3,
    }),
    secrets: described(
      'The platforms whose secrets it may reveal.',
      inFormat(3, optional(scope())),
    ),
    defaultEnvironment: described(
      'The environment that it reads when a request names none.',
      optional(text()),
    ),
  },
  {
    name: 'grant',
    format: 2,
    admin: {
      description: 'It gives these rights to whoever has these claims.',
      example: { claims: { groups: 'mobile' }, read: '*', write: ['mobile'] },
      tag: 'People',
      needsTokens: true,
    },
    validate(terms) {
      checkRights('grant', terms);
      const values = Object.values(terms.claims);
      if (values.some((value) => typeof value === 'number' && !Number.isSafeInteger(value)))
        throw invalidRequest(
          'a number in "claims" must be whole, and below 2^53; write it as a string',
        );
      if (terms.issuer === undefined && terms.audience === undefined) return;
      // Anyone can get a JWT from an issuer such as GitHub's, for any audience.
      if (!terms.issuer || !terms.audience || values.length === 0)
        throw invalidRequest(
          'a grant for JWTs needs an "issuer", an "audience" and at least one claim',
        );
      checkIssuer(terms.issuer);
    },
  },
);

/** Its keys decide who gets in, so they must not cross a network in the clear. */
export function checkIssuer(issuer: string): void {
  if (isTrustworthy(issuer) && !/[?#]|\/\.well-known\//.test(issuer)) return;
  throw invalidRequest(
    `the issuer ${quote(issuer)} must be an https:// URL with no query, and without /.well-known/`,
  );
}
