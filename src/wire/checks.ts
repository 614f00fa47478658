import Type from 'typebox';
import { OneOfText, type Shape, Strict } from './shape.js';

const bounds = { min: Type.Optional(Type.Number()), max: Type.Optional(Type.Number()) };

const shown = {
  url: Type.String({
    description: 'With `query`, the address of a Prometheus. Without, a URL to fetch.',
  }),
  query: Type.Optional(
    Type.String({ description: 'An instant query. Every sample must be within `min` and `max`.' }),
  ),
  ...bounds,
  everySeconds: Type.Optional(
    Type.Number({ description: 'How often the check runs during a rollout; 30 by default.' }),
  ),
  failures: Type.Optional(
    Type.Integer({ description: 'This many failures in a row abort a rollout; 2 by default.' }),
  ),
};

export type CheckTerms = Shape<typeof CheckTerms>;
export const CheckTerms = Strict(
  {
    ...shown,
    headers: Type.Optional(
      Type.Unsafe<Record<string, string>>({
        type: 'object',
        additionalProperties: { type: 'string' },
        description:
          'Headers to send. Their values are never shown again. If this is left out, the check keeps its headers, unless its host changes.',
      }),
    ),
  },
  {
    examples: [{ url: 'https://prometheus.example.com', query: 'max(app_error_ratio)', max: 0.01 }],
  },
);

/** Only admins get more than the id. */
export type CheckListing = Shape<typeof CheckListing>;
export const CheckListing = Type.Object({
  id: Type.String(),
  ...shown,
  url: Type.Optional(shown.url),
  headerNames: Type.Optional(Type.Array(Type.String())),
});

export type CheckAnswer = Shape<typeof CheckAnswer>;
export const CheckAnswer = Type.Object({
  result: OneOfText(['pass', 'fail', 'unknown']),
  value: Type.Optional(
    Type.Number({ description: 'The worst sample or, with no query, the HTTP status.' }),
  ),
  error: Type.Optional(Type.String({ description: 'Why there is no value.' })),
});

/** What a check has answered during a rollout. */
export type CheckEvidence = Shape<typeof CheckEvidence>;
export const CheckEvidence = Type.Object({
  id: Type.String(),
  ...CheckAnswer.properties,
  at: Type.Optional(Type.String({ description: 'When the check last ran, if it has.' })),
  ...bounds,
  history: Type.Array(Type.Object({ ...CheckAnswer.properties, at: Type.String() }), {
    description: 'Its last 60 answers, oldest first.',
  }),
});
