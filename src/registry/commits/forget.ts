import { StemmaError } from '../../core/errors.js';
import { forgetting, LAST_FORGETTING } from '../../core/kinds/forgetting.js';
import { changeset, proposal } from '../../core/kinds/proposal.js';
import { kindOfDocument } from '../../core/kinds/source.js';
import { checkSavable, isOverlayId } from '../../core/model/changes.js';
import { isSecretKey } from '../../core/model/secrets.js';
import type { Plan } from '../../core/planning/plan.js';
import { NO_WRITES, writing } from '../../core/planning/prepare.js';
import type { Obsolete } from '../../store/erasure.js';
import { quote } from '../../support/text.js';
import type { ForgetRequest, ForgetResult } from '../../wire/team.js';
import { requireRevision } from '../history/read-past.js';
import type { Engine } from './engine.js';
import type { CommitOptions } from './hooks.js';
import type { Intent } from './intents.js';

/** Drops the values that had been replaced or deleted by a revision. Doing it again finishes one that was cut short. */
export async function forget(
  engine: Engine,
  request: ForgetRequest,
  options: CommitOptions,
  commit: (intent: Intent, options: CommitOptions) => Promise<Plan>,
): Promise<ForgetResult> {
  const { erasure, rejections, proposals: proposalLog } = engine.store;
  const { upTo } = request;
  const id = request.id === undefined ? undefined : await storedId(engine, request.id);
  let obsolete: Obsolete[] = [];
  let commented: string[] = [];

  // The commit comes first, so that whoever finds a value gone also finds why.
  const { after, before } = await commit(
    async (snapshot) => {
      requireRevision(snapshot, upTo);
      obsolete = obsoleteBy(upTo, id, snapshot.revision);
      const noting = writing([forgetting.write(LAST_FORGETTING, { upTo, id })]);
      const ids = id === undefined ? await proposalLog.commented(upTo) : [];
      commented = ids.filter((each) => !proposal.find(snapshot, each));
      for (const each of obsolete) for await (const _page of erasure.find(each)) return noting;
      return commented.length > 0 ? noting : NO_WRITES;
    },
    {
      ...options,
      message:
        options.message ?? `Forget the old values${id ? ` of ${id}` : ''} up to revision ${upTo}`,
    },
  );

  /** What readers and reviewers said of an ended proposal may quote its values. */
  async function forgetTalkOf(proposalId: string): Promise<void> {
    const live = proposal.find(after, proposalId);
    if (!live) await rejections.remove(proposalId, after.revision);
    await proposalLog.forgetComments(proposalId, after.revision, live?.seed);
  }

  for (const each of options.dryRun ? [] : commented) await forgetTalkOf(each);
  let forgotten = 0;
  for (const each of obsolete) {
    for await (const page of erasure.find(each)) {
      forgotten += page.length;
      if (options.dryRun) continue;
      for (const { key } of each.kind === changeset.name ? page : []) await forgetTalkOf(key);
      await erasure.drop(each.kind, page);
    }
  }
  if (!options.dryRun) await erasure.scrub();

  const proposals = [...changeset.list(after)].filter(
    ([, { writes }]) => id === undefined || writes.some(({ key }) => key === id),
  );
  return {
    ok: true,
    revision: (options.dryRun ? before : after).revision,
    forgotten,
    proposals: proposals.map(([name]) => name),
  };
}

function obsoleteBy(upTo: number, id: string | undefined, now: number): Obsolete[] {
  let kinds = ['version', 'overlay', 'source', 'secret'];
  if (id !== undefined) kinds = isSecretKey(id) ? ['secret'] : [kindOfDocument(id), 'source'];
  const containing = id === undefined ? undefined : `"key":${JSON.stringify(id)}`;
  return [
    ...kinds.map((kind) => ({ kind, key: id, writtenBy: upTo, replacedBy: upTo })),
    // A proposal that copied a value may have ended long after that was replaced.
    { kind: changeset.name, containing, writtenBy: upTo, replacedBy: now },
  ];
}

/** A mistyped id must not look like a leak that has been dealt with. */
async function storedId({ store }: Engine, given: string): Promise<string> {
  if (isSecretKey(given)) {
    if ((await store.records.lastWritten('secret', given)) > 0) return given;
    throw new StemmaError('not_found', `there has never been a secret ${quote(given)}`);
  }
  checkSavable(given);
  const spellings = [given, given.replace(/\/v/, '/')];
  const [id] = await store.records.writtenAfter(0, kindOfDocument(given), spellings);
  if (id !== undefined) return id;
  const proposed = {
    kind: changeset.name,
    containing: `"key":${JSON.stringify(given)}`,
    writtenBy: Number.MAX_SAFE_INTEGER,
  };
  for await (const _page of store.erasure.find({ ...proposed, replacedBy: proposed.writtenBy }))
    return given;
  throw new StemmaError(
    'not_found',
    isOverlayId(given)
      ? `there has never been an overlay ${quote(given)}`
      : `there has never been a document ${quote(given)}; name its version exactly`,
  );
}
