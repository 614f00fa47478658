import Type from 'typebox';
import { Instance, Reader } from './documents.js';
import { READER_STATES, READER_STATUSES, USAGE_DAYS } from './names.js';
import { OneOfText, Revision, type Shape, Strict } from './shape.js';

const State = OneOfText(READER_STATES);
const platform = Type.Optional(Type.String({ description: 'Only this platform.' }));

export type ReaderListing = Shape<typeof ReaderListing>;
export const ReaderListing = Type.Object({
  reader: Type.String(),
  platform: Type.String(),
  environment: Type.Optional(Type.String()),
  selector: Type.String(),
  match: Type.Optional(OneOfText(['floor'])),
  format: Type.String({ description: 'An output format, `document`, `flags` or `spring`.' }),
  token: Type.Optional(Type.String({ description: "The name of the reader's token." })),
  reporting: Type.Boolean({ description: 'Whether it gave an `instance`.' }),
  id: Type.String({ description: 'The version that it was last sent.' }),
  etag: Type.String(),
  revision: Revision,
  proposal: Type.Optional(Type.String()),
  state: State,
  reason: Type.Optional(Type.String({ description: 'Why it refused.' })),
  behind: Type.Boolean({
    description: 'Whether a read now would give it another body, or it refused this one.',
  }),
  live: Type.Boolean({
    description:
      'Whether it has a stream or a waiting read open, or has read in the last 2 minutes.',
  }),
  seenAt: Type.String(),
  status: OneOfText(
    READER_STATUSES,
    '`gone` if it is not live. `settling` if it reports, and has not yet applied what it has.',
  ),
});

export type ReadersQuery = Shape<typeof ReadersQuery>;
export const ReadersQuery = Type.Object({
  platform,
  environment: Type.Optional(Type.String({ description: 'Only this environment.' })),
  state: Type.Optional(State),
  status: Type.Optional(
    Type.String({ description: 'Only the readers with these statuses, separated by commas.' }),
  ),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'The most readers to list; 100 by default.',
    }),
  ),
  after: Type.Optional(Type.String({ description: 'The `next` of the previous page.' })),
});

function Counts<Name extends string>(names: readonly Name[], description: string) {
  const fields = Object.fromEntries(names.map((name) => [name, Type.Integer()]));
  return Type.Unsafe<Record<Name, number>>(Type.Object(fields, { description }));
}

export type ReaderPage = Shape<typeof ReaderPage>;
export const ReaderPage = Type.Object({
  readers: Type.Array(ReaderListing),
  counts: Counts(['live', 'behind', ...READER_STATES], 'Counts of the readers on all pages.'),
  statuses: Counts(
    READER_STATUSES,
    'How many readers have each status, ignoring the filters `state` and `status`.',
  ),
  next: Type.Optional(Type.String()),
});

export type Report = Shape<typeof Report>;
export const Report = Strict(
  {
    reader: Reader,
    instance: Instance,
    etag: Type.String({
      minLength: 1,
      maxLength: 200,
      description: 'The ETag of the body that the reader was sent last.',
    }),
    state: OneOfText(['applied', 'refused', 'left']),
    reason: Type.Optional(
      Type.String({
        description: 'Why the reader refuses it. The first 1,000 characters are kept.',
      }),
    ),
  },
  { examples: [{ reader: 'web-1', instance: 'k3f9a1c', etag: '"…"', state: 'applied' }] },
);

export type ReportResult = Shape<typeof ReportResult>;
export const ReportResult = Type.Object({
  ok: Type.Literal(true),
  taken: Type.Boolean({
    description:
      'Whether `etag` is that of the last body that this instance was sent under this token.',
  }),
});

export type UsageQuery = Shape<typeof UsageQuery>;
export const UsageQuery = Type.Object({
  platform,
  days: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: USAGE_DAYS,
      description: 'How many days to count, in UTC and with today; 30 by default.',
    }),
  ),
});

export type UsageItem = Shape<typeof UsageItem>;
export const UsageItem = Type.Object({
  id: Type.String(),
  environment: Type.Optional(Type.String()),
  asked: Type.Optional(Type.String({ description: "The app's own version, under `match=floor`." })),
  reads: Type.Integer(),
  lastReadAt: Type.String(),
});
