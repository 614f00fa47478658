import Type from 'typebox';
import { Ok, type Shape, Strict, TextOrNull, Texts } from './shape.js';

/** A list of names of platforms or of environments, or all of them. */
export type Scope = readonly string[] | '*';
export const Scope = Type.Unsafe<Scope>({
  type: ['array', 'string'],
  items: { type: 'string' },
  pattern: '^\\*$',
  description: 'Names, or `"*"`. A platform may be a prefix, such as `ios-*`.',
});

const rights = {
  read: Scope,
  write: Scope,
  admin: Type.Boolean(),
  expiresAt: TextOrNull,
  environments: Type.Optional(Scope),
  overlaysOnly: Type.Optional(
    Type.Boolean({ description: 'Whether it may write only overlays, and not the base.' }),
  ),
  planOnly: Type.Optional(
    Type.Boolean({ description: 'Whether its right to write is only for dry runs.' }),
  ),
  secrets: Type.Optional(
    Type.Unsafe<Scope>({ ...Scope, description: 'The platforms whose secrets it may reveal.' }),
  ),
  defaultEnvironment: Type.Optional(
    Type.String({ description: 'The environment that it reads when a request names none.' }),
  ),
};

export type AskedRights = Omit<TokenRequest, 'name' | 'expiresAt'>;

const { expiresAt: _expiresAt, ...lasting } = rights;

const owner = Type.Optional(
  Type.Object(
    { id: Type.String(), name: Type.String() },
    { description: 'The person whom it counts as.' },
  ),
);

export type TokenRequest = Shape<typeof TokenRequest>;
export const TokenRequest = Strict(
  {
    name: Type.String({
      minLength: 1,
      maxLength: 128,
      description: "The token's name, which its commits carry as their author.",
    }),
    ...Type.Partial(Type.Object(rights)).properties,
  },
  { examples: [{ name: 'ios-app', read: ['mobile'] }] },
);

export type Token = Shape<typeof Token>;
export const Token = Type.Object({
  id: Type.String(),
  name: Type.String(),
  ...rights,
  createdAt: Type.String(),
  lastUsedAt: Type.Optional(
    Type.String({
      description: 'When the token was last used. A use at another server shows within a minute.',
    }),
  ),
  person: owner,
});

export type TokenWarning = Shape<typeof TokenWarning>;
export const TokenWarning = Type.Object({ code: Type.String(), message: Type.String() });

const warnings = Type.Optional(Type.Array(TokenWarning));

export type CreatedToken = Shape<typeof CreatedToken>;
export const CreatedToken = Type.Object({ id: Type.String(), token: Type.String(), warnings });

export type RevokedToken = Shape<typeof RevokedToken>;
export const RevokedToken = Type.Object({ ...Ok.properties, warnings });

/** What a person's provider said of them, for finding out why a grant does not apply. */
export const SentClaims = {
  claims: Type.Record(Type.String(), Type.Unknown(), {
    description: 'The claims that the provider sent at the last sign-in.',
  }),
  claimsHint: Type.Optional(
    Type.String({ description: 'Why one of the claims does not count, if one does not.' }),
  ),
};

/** Who the server takes a caller for; `null` if it has no valid credentials. */
export type Session = Shape<typeof Session>;
export const Session = Type.Object({
  open: Type.Boolean({ description: 'Whether the server is in open mode.' }),
  caller: Type.Union([
    Type.Object({
      name: Type.String(),
      ...rights,
      rights: Type.Optional(
        Type.Array(Type.Object(lasting), {
          description:
            'If the rights come from grants: the rights of each grant. The fields beside this one are those of the first.',
        }),
      ),
      grants: Type.Optional(Texts),
      person: owner,
      ...Type.Partial(Type.Object(SentClaims)).properties,
      lacksGroups: Type.Optional(
        Type.Literal(true, {
          description: "The provider left out the person's groups, as there are too many.",
        }),
      ),
    }),
    Type.Null(),
  ]),
  signOn: Type.Optional(
    Type.Object(
      { contact: Type.String({ description: 'Whom to ask for a grant.' }) },
      { description: 'Present if sign-on is offered at `/auth/login`.' },
    ),
  ),
});
