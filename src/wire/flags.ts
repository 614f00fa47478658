// OpenFeature's remote evaluation protocol, OFREP.

import Type from 'typebox';
import { MatchQuery } from './documents.js';
import { ExactValue, type Shape } from './shape.js';

export const EvaluationRequest = Type.Object({
  context: Type.Optional(
    Type.Object(
      {},
      { description: 'Its `targetingKey` names the reader, for rollouts. The rest has no effect.' },
    ),
  ),
});

export type Evaluation = Shape<typeof Evaluation>;
export const Evaluation = Type.Object({
  key: Type.String(),
  value: ExactValue,
  reason: Type.Literal('STATIC'),
  variant: Type.String({ description: 'The version that was selected.' }),
});

export const BulkEvaluation = Type.Object({
  flags: Type.Array(Evaluation),
  eventStreams: Type.Optional(
    Type.Array(
      Type.Object({
        type: Type.Literal('sse'),
        endpoint: Type.Object({ requestUri: Type.String() }),
      }),
    ),
  ),
});

export const BulkQuery = Type.Object({
  ...MatchQuery.properties,
  streams: Type.Optional(
    Type.Boolean({
      description: '`false` leaves out `eventStreams`, which some providers refuse.',
    }),
  ),
  flagConfigEtag: Type.Optional(Type.String({ description: 'From the event that prompted this.' })),
});

export const FlagEventsQuery = Type.Object({
  ...MatchQuery.properties,
  ticket: Type.Optional(Type.String({ description: 'In place of a token; from `eventStreams`.' })),
});
