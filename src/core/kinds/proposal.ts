import { requireObject } from '../../json/errors.js';
import { isArray, type JsonArray, type JsonObject, type JsonValue } from '../../json/value.js';
import { sortTask } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import { PROPOSAL_STATES, type ProposalState } from '../../wire/names.js';
import type { Evidence, Stage } from '../../wire/proposals.js';
import { invalidRequest } from '../errors.js';
import { MOST_REJECTIONS } from '../limits.js';
import type { Actor } from '../model/actor.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import {
  amount,
  anyTexts,
  flag,
  group,
  inFormat,
  listOf,
  oneOf,
  optional,
  scope,
  text,
  texts,
} from './fields.js';
import type { RecordKind } from './kind.js';
import { overlay } from './overlay.js';
import { platform } from './platform.js';
import { defineInternalRecord } from './record.js';
import { secret } from './secret.js';
import { source } from './source.js';
import { checkStages, MOST_STAGES, STAGE_FIELDS } from './stage.js';
import { version } from './version.js';

// A proposal is two records under one id, so that a step does not store its changes again.

/** A reader that a stage with a `count` has picked. */
export interface PickedReader {
  /** From 1. */
  readonly stage: number;
  readonly reader: string;
  /** The platform that it reads, in its environment. */
  readonly reads: string;
}

/** What was known of a stage when it ended. */
export interface EndedStage {
  /** From 1. */
  readonly stage: number;
  readonly heldSeconds: number;
  /** The keys of the policies' canaries whose proof it had. */
  readonly proved: readonly string[];
  readonly isOverridden?: boolean;
  readonly witnesses: Evidence['readers'];
}

export interface ProposalRecord {
  readonly state: ProposalState;
  readonly message: string;
  /** How many stages have begun. */
  readonly stage: number;
  readonly stages: readonly Stage[];
  readonly abortAfter?: number;
  readonly seed: string;
  readonly digest: string;
  readonly authors: readonly Actor[];
  readonly approvals: readonly Actor[];
  /** The platforms that it writes: `ios` for versions, and `ios@prod` for an overlay. */
  readonly owners: readonly string[];
  /** Why it was aborted or, while it is open, why it is stale. */
  readonly reason?: string;
  /** The revision of its first stage. Rejections count from then. */
  readonly startedAt?: number;
  /** When its present stage began, and in which store that was, or it was sent: a restored one has another id. */
  readonly since?: string;
  readonly store?: string;
  readonly endedAt?: number;
  /** Once it has ended or is stale, who else may see it, by label. */
  readonly witnesses?: readonly string[];
  /** While it is open, its scope. Afterwards some of the platforms that it changed, whose writers may see it. */
  readonly reached?: readonly string[];
  readonly picks?: readonly PickedReader[];
  /** How many of its picks the present stage has replaced. */
  readonly replaced?: number;
  /** Those that had a proof, or that a policy required. */
  readonly endedStages?: readonly EndedStage[];
}

const revision = amount(0, Number.MAX_SAFE_INTEGER);

const actors = listOf('actor', {
  name: text(),
  labels: texts(),
  isBearer: optional(flag()),
  rights: listOf('right', {
    admin: flag(),
    read: scope(),
    write: scope(),
    environments: optional(scope()),
    overlaysOnly: optional(flag()),
  }),
});

export const proposal = defineInternalRecord<ProposalRecord>(
  {
    state: oneOf(PROPOSAL_STATES),
    message: text(),
    stage: amount(0, MOST_STAGES),
    stages: listOf('stage', STAGE_FIELDS),
    abortAfter: optional(amount(1, MOST_REJECTIONS)),
    seed: text(),
    digest: text(),
    authors: actors,
    approvals: actors,
    owners: anyTexts(),
    reason: optional(text()),
    startedAt: optional(revision),
    since: optional(text()),
    store: optional(text()),
    endedAt: optional(revision),
    witnesses: optional(anyTexts()),
    reached: optional(anyTexts()),
    picks: inFormat(
      3,
      optional(listOf('pick', { stage: revision, reader: text(), reads: text() })),
    ),
    replaced: inFormat(3, optional(revision)),
    endedStages: inFormat(
      3,
      optional(
        listOf('ended stage', {
          stage: revision,
          heldSeconds: amount(0, Number.MAX_SAFE_INTEGER, 3),
          proved: anyTexts(),
          isOverridden: optional(flag()),
          witnesses: group('witnesses', {
            applied: revision,
            refused: revision,
            silent: revision,
            lost: revision,
          }),
        }),
      ),
    ),
  },
  {
    name: 'proposal',
    format: 2,
    isBookkeeping: true,
    leavesMemory: (value) => value.get('endedAt') !== undefined,
    validate: ({ stages }) => checkStages(stages),
  },
);

/** A proposal's record as some writes leave it. One that they end is in no snapshot. */
export function proposalAfter(
  { after, writes }: { readonly after: Snapshot; readonly writes: readonly Write[] },
  id: string,
): ProposalRecord | undefined {
  const written = writes.findLast(({ kind, key }) => kind === proposal.name && key === id);
  return written ? proposal.termsOf(written.value as JsonObject) : proposal.find(after, id);
}

export function peopleOf({
  authors,
  approvals,
}: ProposalRecord): Record<'authors' | 'approvers', string[]> {
  return { authors: authors.map(({ name }) => name), approvers: approvals.map(({ name }) => name) };
}

export const LONGEST_COMMENT = 10_000;

/** Each value under a proposal's id is one comment. Its commit says who made it, and when. */
export const comment = defineInternalRecord<{ readonly seed: string; readonly text: string }>(
  // The seed tells it from the comments of an earlier proposal with that id.
  { seed: text(), owners: anyTexts(), text: text() },
  { name: 'comment', format: 3, isBookkeeping: true, isLogOnly: true },
);

/**
 * What a proposal would write, made on the store as it was when this was last written. A commit to one of its
 * documents rewrites it. It is deleted when the proposal ends, so these are the live ones.
 */
export interface Changeset {
  readonly writes: readonly Write[];
  readonly origin?: 'push';
}

/** All that a proposal can write. */
export const PROPOSABLE: ReadonlyMap<string, RecordKind> = new Map(
  Object.entries({ platform, version, overlay, source, secret }),
);

export const changeset = defineInternalRecord<Changeset>(
  {
    writes: { fits: isArray, what: 'a list', schema: {} },
    origin: optional(oneOf(['push'])),
  },
  {
    name: 'changeset',
    format: 2,
    isBookkeeping: true,
    read: readChangeset,
    validate({ writes }) {
      for (const { kind, key, value } of writes) {
        const known = PROPOSABLE.get(kind);
        if (!known || typeof key !== 'string')
          throw invalidRequest(`a proposal changes versions, overlays and secrets, and no ${kind}`);
        if (value !== undefined) known.parse(key, value);
      }
    },
  },
);

export function readChangeset(stored: JsonObject): Changeset {
  const writes = (stored.get('writes') as JsonArray).map(requireObject).map((write) => ({
    kind: write.get('kind') as string,
    key: write.get('key') as string,
    value: write.get('value'),
  }));
  return { writes, origin: stored.get('origin') as 'push' | undefined };
}

/** One order, so that the same changes in another are no amendment. */
export function inStoredOrder(writes: readonly Write[]): Task<Write[]> {
  return sortTask(writes, ({ kind, key }) => `${key} ${kind}`);
}

/** It shares the documents, where `fromPlain` would copy them. */
export function changesetValue({ writes, origin }: Changeset): JsonObject {
  const objectOf = (fields: object) =>
    new Map<string, JsonValue>(Object.entries(fields).filter(([, value]) => value !== undefined));
  return objectOf({
    writes: writes.map(({ kind, key, value }) => objectOf({ kind, key, value })),
    origin,
  });
}
