// Amending a proposal opens its documents as drafts. This remembers the rest of it until they are sent.

import { useSyncExternalStore } from 'react';
import { formatId, formatPlatformInEnv } from '../../../core/model/names.js';
import { listSome } from '../../../support/text.js';
import type { RequestedChange } from '../../../wire/commits.js';
import type { ProposalDetails, Stage } from '../../../wire/proposals.js';
import { api, hasStatus, queryClient } from '../data/queries.js';
import { savedQuery, writeDraft } from '../drafts/saved.js';
import { drafts } from '../drafts/store.js';
import { rewriteText } from '../drafts/texts.js';

export interface Amending {
  readonly id: string;
  readonly digest: string;
  readonly isRolling: boolean;
  readonly message: string;
  readonly stages: readonly Stage[];
  readonly abortAfter?: number;
  /** The documents that were opened as drafts. */
  readonly ids: readonly string[];
  /** Its changes that no draft can stand for, such as deletions. A secret is here by its mask, which keeps its value. */
  readonly others: readonly RequestedChange[];
}

/** Kept as a draft is, so that it outlasts a reload and belongs to one person. No id of a document starts so. */
const AMENDING = '#amending';

export function useAmending(): Amending | undefined {
  const text = useSyncExternalStore(drafts.subscribe, () => drafts.notes.get(AMENDING)?.text);
  return text === undefined ? undefined : JSON.parse(text);
}

export function stopAmending({ ids }: Amending): void {
  for (const id of [...ids, AMENDING]) drafts.set(id, undefined);
}

/** Opens a proposal's documents as drafts. Gives their ids, and whether others' edits could not be merged in. */
export async function startAmending(
  proposal: ProposalDetails,
): Promise<{ ids: string[]; hasClashed: boolean }> {
  const { id, digest, state, reason, message, stages, abortAfter } = proposal;
  const underWay = drafts.notes.get(AMENDING);
  if (underWay)
    throw new Error(
      `you are amending ${JSON.parse(underWay.text).id}; send that or stop amending it first`,
    );
  const merged =
    reason === undefined
      ? proposal
      : await api.reopen(id, { dryRun: true }).catch((error: unknown) => {
          if (![400, 404, 409].some((status) => hasStatus(error, status))) throw error;
        });
  const changes =
    merged && 'digest' in merged ? (merged as ProposalDetails).changes : proposal.changes;
  const saves = changes.filter((change) => idSavedBy(change) !== undefined);
  const ids = saves.map((change) => idSavedBy(change) as string);
  const taken = ids.filter((each) => drafts.all.has(each));
  if (taken.length > 0)
    throw new Error(`you have unsaved changes in ${listSome(taken)}; save or discard those first`);

  for (const change of saves as Extract<RequestedChange, { op: 'put' | 'overlay' }>[]) {
    const each = idSavedBy(change) as string;
    const saved = await queryClient.fetchQuery({ ...savedQuery(each), staleTime: 0 });
    writeDraft(
      each,
      saved,
      change.source ?? (await rewriteText(saved.text, change.content ?? null)),
    );
  }
  const others = changes.filter((change) => !saves.includes(change));
  const amending: Amending = {
    id,
    digest,
    isRolling: state === 'rolling',
    message: message ?? '',
    stages,
    abortAfter,
    ids,
    others,
  };
  drafts.set(AMENDING, { text: JSON.stringify(amending), from: '', revision: 0 });
  return { ids, hasClashed: merged === undefined };
}

function idSavedBy(change: RequestedChange): string | undefined {
  if (change.op === 'put') return formatId(change.platform, change.version);
  const isSave = change.op === 'overlay' && change.content !== null;
  return isSave ? formatPlatformInEnv(change.platform, change.environment) : undefined;
}
