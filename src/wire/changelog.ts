import Type from 'typebox';
import { Difference } from './commits.js';
import { LogItem } from './history.js';
import { CHANGELOG_LIMIT } from './names.js';
import { OneOfText, Revision, revision, type Shape, Texts, when } from './shape.js';

/** Not `since` and `until`: every read already takes a position as `since`. */
export type ChangelogQuery = Shape<typeof ChangelogQuery>;
export const ChangelogQuery = Type.Object({
  platform: Type.Optional(
    Type.String({
      description: 'Only this platform, such as `ios` or, for one environment, `ios@prod`.',
    }),
  ),
  from: when('The period starts after this revision or time, or at the start of this day.'),
  to: Type.Optional(when('The period ends with this revision, day or time; by default, now.')),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: CHANGELOG_LIMIT.most,
      description: `The most items in each list; ${CHANGELOG_LIMIT.usual} by default.`,
    }),
  ),
});

export type RecordChange = Shape<typeof RecordChange>;
const RecordChange = Type.Object({
  kind: OneOfText(['version', 'environment']),
  key: Type.String(),
  state: OneOfText(['added', 'deleted']),
});

const { guarded: _, ...difference } = Difference.properties;

export type Changelog = Shape<typeof Changelog>;
export const Changelog = Type.Object({
  since: revision('The period starts after this revision.'),
  until: Revision,
  commits: Type.Array(LogItem, { description: 'Newest first.' }),
  commitCount: Type.Integer(),
  comparedSince: Type.Optional(
    revision(
      'The revision that `records` and `differences` are compared with. If it is not `since`, or is absent, a note says why.',
    ),
  ),
  records: Type.Array(RecordChange),
  recordCount: Type.Integer(),
  differences: Type.Array(Type.Object(difference), {
    description: 'Those that change the most outputs come first.',
  }),
  differenceCount: Type.Integer(),
  notes: Texts,
});
