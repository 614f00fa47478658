import Type from 'typebox';
import { Instance, Reader } from './documents.js';
import { READER_STATES, READER_STATUSES, USAGE_DAYS } from './names.js';
import { OneOfText, Revision, type Shape, Strict } from './shape.js';

const State = OneOfText(READER_STATES);
const platform = Type.Optional(Type.String({ description: 'Only this one.' }));

export type ReaderListing = Shape<typeof ReaderListing>;
export const ReaderListing = Type.Object({
  reader: Type.String(),
  platform: Type.String(),
  environment: Type.Optional(Type.String()),
  selector: Type.String(),
  match: Type.Optional(OneOfText(['floor'])),
  format: Type.String({ description: 'An output format, `document`, `flags` or `spring`.' }),
  token: Type.Optional(Type.String({ description: 'Its name.' })),
  reporting: Type.Boolean({ description: 'Whether it gave an `instance`.' }),
  id: Type.String({ description: 'The version that it was last sent.' }),
  etag: Type.String(),
  revision: Revision,
  proposal: Type.Optional(Type.String()),
  state: State,
  reason: Type.Optional(Type.String({ description: 'Why it refused.' })),
  behind: Type.Boolean({
    description: 'A read now would give it another body, or it refused this one.',
  }),
  live: Type.Boolean({
    description: 'Its stream or wait is open, or it polled in the last 2 minutes.',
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
  environment: Type.Optional(Type.String({ description: 'Only this one.' })),
  state: Type.Optional(State),
  status: Type.Optional(Type.String({ description: 'Only these, separated by commas.' })),
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: '100 by default.' })),
  after: Type.Optional(Type.String({ description: 'The `next` of the last page.' })),
});

function Counts<Name extends string>(names: readonly Name[], description: string) {
  const fields = Object.fromEntries(names.map((name) => [name, Type.Integer()]));
  return Type.Unsafe<Record<Name, number>>(Type.Object(fields, { description }));
}

export type ReaderPage = Shape<typeof ReaderPage>;
export const ReaderPage = Type.Object({
  readers: Type.Array(ReaderListing),
  counts: Counts(['live', 'behind', ...READER_STATES], 'Over all pages.'),
  statuses: Counts(READER_STATUSES, 'Whatever `state` and `status` ask for.'),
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
      description: 'Of the body that it was sent last.',
    }),
    state: OneOfText(['applied', 'refused', 'left']),
    reason: Type.Optional(Type.String({ description: 'The first 1,000 characters are kept.' })),
  },
  { examples: [{ reader: 'web-1', instance: 'k3f9a1c', etag: '"…"', state: 'applied' }] },
);

export type ReportResult = Shape<typeof ReportResult>;
export const ReportResult = Type.Object({
  ok: Type.Literal(true),
  taken: Type.Boolean({
    description: 'False unless that is the last body that this process was sent under this token.',
  }),
});

export type UsageQuery = Shape<typeof UsageQuery>;
export const UsageQuery = Type.Object({
  platform,
  days: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: USAGE_DAYS,
      description: 'Days in UTC, today included; 30 by default.',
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
