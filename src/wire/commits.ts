import Type from 'typebox';
import type { PatchOperation } from '../json/diff.js';
import type { JsonObject } from '../json/value.js';
import { Content } from './documents.js';
import { EnvironmentTerms } from './environments.js';
import { Scheme } from './platforms.js';
import { SettingsTerms } from './settings.js';
import {
  ExactValue,
  OneOfText,
  Revision,
  revision,
  type Shape,
  Strict,
  TextOrNull,
  Texts,
} from './shape.js';

export const Message = Type.String({ maxLength: 10_000, description: 'Why the change is made.' });

export const Override = Type.String({
  maxLength: 1000,
  description:
    'For an admin: go ahead without what the policies require. The log keeps this reason.',
});

export const Offset = Type.Integer({
  minimum: 0,
  maximum: Number.MAX_SAFE_INTEGER,
  description: 'Skip this many `edits` and `differences`.',
});

export type WriteQuery = Shape<typeof WriteQuery>;
export const WriteQuery = Strict({
  message: Type.Optional(Message),
  dryRun: Type.Optional(
    Type.Boolean({
      description: 'Check the commit and show what it would change, but store nothing.',
    }),
  ),
  strict: Type.Optional(Type.Boolean({ description: 'Refuse the commit if it has warnings.' })),
  failOn: Type.Optional(
    Type.String({
      description:
        'Refuse the commit if it has a warning or notice with one of these codes, separated by commas.',
    }),
  ),
  override: Type.Optional(Override),
  offset: Type.Optional(Offset),
});

const platform = Type.String();
const version = Type.String();

export type Written = Shape<typeof Written>;
const Written = Type.Object({
  source: Type.Optional(
    Type.String({
      description: 'In place of `content`: the document as text, which is kept with its comments.',
    }),
  ),
  format: Type.Optional(OneOfText(['json', 'yaml'], 'The format of `source`.')),
});

const CHANGES = [
  Strict({
    op: Type.Literal('put'),
    platform,
    version,
    content: Type.Optional(Content),
    ...Written.properties,
  }),
  Strict({ op: Type.Literal('delete'), platform, version: Type.Optional(version) }),
  Strict({
    op: Type.Literal('platform'),
    platform,
    scheme: Type.Optional(Type.Unsafe<string>(Scheme)),
    /** Listed, unpublished, unless they exist already. */
    versions: Type.Optional(Texts),
  }),
  Strict({
    op: Type.Literal('overlay'),
    platform,
    environment: Type.String(),
    content: Type.Optional(
      Type.Unsafe<JsonObject | null>({
        type: ['object', 'null'],
        additionalProperties: true,
        description: '`null` removes the overlay.',
      }),
    ),
    ...Written.properties,
  }),
  Strict({ op: Type.Literal('environment'), name: Type.String(), ...EnvironmentTerms.properties }),
  Strict({ op: Type.Literal('settings'), ...SettingsTerms.properties }),
  Strict({
    op: Type.Literal('secret'),
    platform,
    environment: Type.Optional(Type.String()),
    name: Type.String(),
    value: Type.Optional(
      Type.Unsafe<string | null>({
        type: ['string', 'null'],
        description: "`null` deletes the secret's value.",
      }),
    ),
    mask: Type.Optional(
      Type.String({
        description:
          'In place of `value`, when amending a proposal: the mask that the proposal shows, to keep the value behind it.',
      }),
    ),
  }),
] as const;

/** What a person asks for. `put` creates its platform and version as needed. */
export type RequestedChange = Shape<(typeof CHANGES)[number]>;

/** The same once any `source` is parsed, so that it has its `content`, and any secret is sealed. */
export type Change = WithContent<RequestedChange>;
type WithContent<Each> = Each extends {
  readonly op: 'put' | 'overlay';
  readonly content?: infer Value;
}
  ? Each & { readonly content: Value }
  : Each extends { readonly op: 'secret' }
    ? Omit<Each, 'value' | 'mask'> & { readonly sealed: JsonObject | null }
    : Each;

export const RequestedChange = Type.Unsafe<RequestedChange>({
  type: 'object',
  required: ['op'],
  discriminator: { propertyName: 'op' },
  oneOf: CHANGES,
});

const EXAMPLE = {
  message: 'Start with shared settings',
  changes: [
    { op: 'put', platform: 'shared', version: '1.0.0', content: { timeout: 30 } },
    { op: 'put', platform: 'mobile', version: '2.0.0', content: { '@extends': 'shared/^1.0.0' } },
  ],
};

export type CommitRequest = Shape<typeof CommitRequest>;
export const CommitRequest = Strict(
  {
    message: Type.Optional(Message),
    baseRevision: Type.Optional(Revision),
    merge: Type.Optional(
      Type.Boolean({
        description: 'Merge with what was written after `baseRevision`, key by key.',
      }),
    ),
    origin: Type.Optional(
      OneOfText(
        ['push'],
        'Marks the commit as the push of a folder. It then gets a warning if it undoes an edit that was made since the last push.',
      ),
    ),
    changes: Type.Array(RequestedChange),
  },
  { examples: [EXAMPLE] },
);

export const Patch = Type.Array(
  Type.Unsafe<PatchOperation>(
    Type.Object({ op: Type.String(), path: Type.String() }, { additionalProperties: true }),
  ),
  { description: 'A JSON Patch, RFC 6902.' },
);

/** How one output would change. One that appears starts from `{}`, and one that vanishes ends so. */
export type Impact = Shape<typeof Impact>;
export const Impact = Type.Object({ id: Type.String(), patch: Patch });

const valueChange = {
  path: Type.String({ description: 'A JSON Pointer.' }),
  from: Type.Optional(ExactValue),
  to: Type.Optional(ExactValue),
};

/** One key that a commit writes. With neither side, it stands for a write that changes no value. */
export type Edit = Shape<typeof Edit>;
export const Edit = Type.Object({ kind: Type.String(), key: Type.String(), ...valueChange });

/** One change of a value, and the outputs that have it. */
export type Difference = Shape<typeof Difference>;
export const Difference = Type.Object({
  ...valueChange,
  count: Type.Integer(),
  ids: Type.Array(Type.String(), {
    description: 'Up to 20 of the outputs that have this difference, guarded ones first.',
  }),
  environments: Texts,
  guarded: Type.Boolean({ description: 'Whether a policy guards one of the outputs.' }),
});

/** The ids that a reference selects before and after a commit; `null` for none. */
export type Move = Shape<typeof Move>;
export const Move = Type.Object({ reference: Type.String(), from: TextOrNull, to: TextOrNull });

/** A likely mistake in what a commit newly writes. `id` is a document's or a rule's. */
export type Warning = Shape<typeof Warning>;
export const Warning = Type.Object({
  code: Type.String(),
  message: Type.String(),
  id: Type.Optional(Type.String()),
  path: Type.Optional(Type.String()),
});

/** A policy, and how many approvals it still lacks. */
export type Need = Shape<typeof Need>;
export const Need = Type.Object({
  policy: Type.String(),
  missing: Type.Integer(),
  canary: Type.Optional(
    Type.Literal(true, {
      description: 'For a write that is not a proposal: the policy requires a canary.',
    }),
  ),
});

export type CommitResult = Shape<typeof CommitResult>;
export const CommitResult = Type.Object({
  ok: Type.Literal(true),
  revision: revision('The new revision, or the current one if nothing had to change.'),
  changedCount: Type.Integer(),
  changed: Type.Array(Type.String(), {
    description:
      'The ids whose output differs, appeared or vanished: sorted, plain ones first, and cut at 1,000.',
  }),
  reached: Type.Optional(
    Type.Array(Type.String(), {
      description: 'The environments in which an output changed, if the store has any.',
    }),
  ),
  warnings: Type.Optional(
    Type.Array(Warning, { description: 'At most 100 warnings. Left out if there are none.' }),
  ),
  notices: Type.Optional(
    Type.Array(Warning, { description: 'Like warnings, but `strict` ignores them.' }),
  ),
  edits: Type.Optional(
    Type.Array(Edit, {
      description: 'In a dry run: what it writes, key by key; up to 1,000 from `offset`.',
    }),
  ),
  editCount: Type.Optional(Type.Integer()),
  comparedWith: Type.Optional(
    Type.Record(Type.String(), TextOrNull, {
      description: 'For each new document in `edits`, the lower version that it is compared with.',
    }),
  ),
  differences: Type.Optional(
    Type.Array(Difference, {
      description:
        'In a dry run: each distinct change of a value, over all the outputs that the caller may read; guarded ones first, then the rarest; up to 1,000 from `offset`.',
    }),
  ),
  differenceCount: Type.Optional(Type.Integer()),
  movedHeirs: Type.Optional(
    Type.Object(
      { count: Type.Integer(), ids: Texts },
      {
        description: 'In a dry run: outputs that stay the same, but inherit from another version.',
      },
    ),
  ),
  needs: Type.Optional(
    Type.Array(Need, { description: 'In a dry run: the approvals that it would take.' }),
  ),
  impact: Type.Optional(
    Type.Array(Impact, {
      description: 'In a dry run: how the first 100 outputs in `changed` would change.',
    }),
  ),
  moved: Type.Optional(
    Type.Array(Move, {
      description: "In a dry run: how `latest` and each major's range would move.",
    }),
  ),
});

export type RecallResult = Shape<typeof RecallResult>;
export const RecallResult = Type.Object({
  ...CommitResult.properties,
  stuck: Type.Array(Type.String(), {
    description: 'The ids that still select a recalled version of the platform directly.',
  }),
});

export type RecordQuery = Shape<typeof RecordQuery>;
export const RecordQuery = Strict({
  ...WriteQuery.properties,
  baseRevision: Type.Optional(
    revision('Refuse the commit if what it replaces was written after this revision.'),
  ),
});
