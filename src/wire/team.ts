import { Type } from 'typebox';
import { Ok, OneOfText, Revision, revision, type Shape, Strict, Texts } from './shape.js';
import { Scope, SentClaims, TokenWarning } from './tokens.js';

export type PersonListing = Shape<typeof PersonListing>;
export const PersonListing = Type.Object({
  id: Type.String(),
  name: Type.String(),
  issuer: Type.String(),
  subject: Type.String(),
  grants: Texts,
  sessions: Type.Integer(),
  tokens: Type.Integer(),
  lacksGroups: Type.Optional(Type.Literal(true)),
});

export type PersonDetails = Shape<typeof PersonDetails>;
export const PersonDetails = Type.Object({ ...PersonListing.properties, ...SentClaims });

export type AccessEntry = Shape<typeof AccessEntry>;
export const AccessEntry = Type.Object({
  time: Type.String(),
  author: Type.String(),
  action: OneOfText(['token.created', 'token.revoked', 'person.revoked']),
  person: Type.Optional(Type.String()),
  tokens: Type.Array(Type.Object({ id: Type.String(), name: Type.String() })),
});

export type WebhookTerms = Shape<typeof WebhookTerms>;
export const WebhookTerms = Strict(
  {
    url: Type.String({ maxLength: 2048 }),
    platforms: Type.Optional(Scope),
    format: Type.Optional(OneOfText(['json', 'slack'])),
  },
  { examples: [{ url: 'https://hooks.example.com/stemma' }] },
);

export type Webhook = Shape<typeof Webhook>;
export const Webhook = Type.Object({
  id: Type.String(),
  ...WebhookTerms.properties,
  revision: revision("The webhook's events have been delivered up to this revision."),
  pending: Type.Integer(),
  paused: Type.Boolean({
    description:
      'True after the receiver answers 410, or the store is restored or rewound, until the webhook is saved again.',
  }),
  lastError: Type.Union([
    Type.Object({ time: Type.String(), message: Type.String() }),
    Type.Null(),
  ]),
  deliveredAt: Type.Optional(Type.String({ description: 'When the receiver last took an event.' })),
  nextTryAt: Type.Optional(Type.String({ description: 'When a failed delivery is tried again.' })),
});

export type WebhookTest = Shape<typeof WebhookTest>;
export const WebhookTest = Type.Object({
  delivered: Type.Boolean(),
  error: Type.Optional(Type.String()),
});

export type SavedWebhook = Shape<typeof SavedWebhook>;
export const SavedWebhook = Type.Object({
  ...Ok.properties,
  ...Webhook.properties,
  secret: Type.Optional(
    Type.String({
      description: 'The signing secret. It is shown only when the webhook is created.',
    }),
  ),
  warnings: Type.Optional(Type.Array(TokenWarning)),
});

export type ForgetRequest = Shape<typeof ForgetRequest>;
export const ForgetRequest = Strict(
  {
    upTo: revision('Drop the values that had been replaced or deleted by this revision.'),
    id: Type.Optional(
      Type.String({ description: 'Drop only the old values of this version, overlay or secret.' }),
    ),
  },
  { examples: [{ upTo: 1, id: 'shared/1.0.0' }] },
);

export type ForgetResult = Shape<typeof ForgetResult>;
export const ForgetResult = Type.Object({
  ...Ok.properties,
  revision: Revision,
  forgotten: Type.Integer({
    description: 'How many documents, sources and changes of proposals were dropped.',
  }),
  proposals: Type.Array(Type.String(), {
    description: 'The proposals that have not ended, and so keep their copies of the values.',
  }),
});
