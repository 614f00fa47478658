// OpenFeature's remote evaluation protocol, OFREP.

import Type from 'typebox';
import { MatchQuery } from './documents.js';
import { ExactValue, OneOfText, type Shape } from './shape.js';

export const EvaluationRequest = Type.Object({
  context: Type.Optional(
    Type.Object(
      {},
      {
        description:
          'Its `targetingKey` names the reader. `version` and declared attributes choose cases.',
      },
    ),
  ),
});

export type Evaluation = Shape<typeof Evaluation>;
export const Evaluation = Type.Object({
  key: Type.String(),
  value: ExactValue,
  reason: OneOfText(
    ['STATIC', 'TARGETING_MATCH', 'SPLIT', 'DEFAULT'] as const,
    '`STATIC` for a value with no cases, and `DEFAULT` if none won. Otherwise `TARGETING_MATCH`, or `SPLIT` if the winning case has a `percent`.',
  ),
  variant: Type.String({
    description: 'The version that was selected, and for a value with cases `:case-1` or `:else`.',
  }),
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
  flagConfigEtag: Type.Optional(
    Type.String({ description: 'The `etag` of the event that prompted this request.' }),
  ),
});

export const FlagEventsQuery = Type.Object({
  ...MatchQuery.properties,
  ticket: Type.Optional(
    Type.String({ description: 'The ticket from `eventStreams`, in place of a token.' }),
  ),
});
