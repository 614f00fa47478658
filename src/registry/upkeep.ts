// Findings and rewrites on a running store, which also knows its tokens, webhooks and reads.

import { saving } from '../core/model/changes.js';
import type { Snapshot } from '../core/model/snapshot.js';
import { ADMIN_NAME, hasExpired } from '../core/model/tokens.js';
import { deadNamesIn, namingOfRights } from '../core/upkeep/dead-names.js';
import type { Rewrites, Writer } from '../core/upkeep/documents.js';
import { findingsIn, type Reads } from '../core/upkeep/findings.js';
import type { Task } from '../support/task.js';
import type { CommitResult } from '../wire/commits.js';
import type { Finding, FindingsQuery, RewriteResult } from '../wire/upkeep.js';
import type { Engine } from './commits/engine.js';
import { changing, type Intent } from './commits/intents.js';
import { runWithinMemory } from './memory-guard.js';
import type { Usage } from './readers/usage.js';

const DEFAULT_DAYS = 30;

export async function listFindings(
  { snapshot, store, keyring }: Engine,
  usage: Usage,
  writer: Writer,
  { platform, days = DEFAULT_DAYS }: FindingsQuery,
): Promise<Finding[]> {
  const read = await usage.readIn(days, platform);
  const reads: Reads | undefined = read && { days, ids: read };
  const findings = await runWithinMemory(findingsIn(snapshot, writer, platform, reads));
  if (!writer.isAdmin) return findings;

  const tokens = keyring.list().filter((token) => !hasExpired(token, Date.now()));
  const others = [
    ...tokens.map((token) => namingOfRights('token', token.name, token)),
    ...(await store.webhooks.list()).map(({ webhook: { id, platforms } }) => ({
      kind: 'webhook',
      id,
      platforms: [platforms],
    })),
  ];
  const approvers = new Set(
    [ADMIN_NAME, ...tokens.map(({ name }) => name)].map((name) => `token:${name}`),
  );
  return findings.concat(await runWithinMemory(deadNamesIn(snapshot, others, approvers, platform)));
}

/** One ordinary commit of rewrites. They are worked out on the very state that it lands on. */
export async function commitRewrites(
  rewritesOf: (snapshot: Snapshot) => Task<Rewrites>,
  commit: (intent: Intent) => Promise<CommitResult>,
  { dryRun }: { readonly dryRun?: boolean } = {},
): Promise<RewriteResult> {
  let last!: Rewrites;
  const changesOf = () => Array.from(last.documents, ([id, content]) => saving(id, content));
  const result = await commit(
    changing(async (snapshot) => {
      last = await runWithinMemory(rewritesOf(snapshot));
      return changesOf();
    }),
  );
  const rewritten = [...last.documents.keys()];
  return { ...result, rewritten, left: last.left, ...(dryRun && { changes: changesOf() }) };
}
