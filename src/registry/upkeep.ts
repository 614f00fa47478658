// Findings and rewrites on a running store, which also knows its tokens, webhooks and reads.

import { saving } from '../core/model/changes.js';
import type { Snapshot } from '../core/model/snapshot.js';
import { ADMIN_NAME, hasExpired } from '../core/model/tokens.js';
import { deadNamesIn, namingOfRights } from '../core/upkeep/dead-names.js';
import type { Rewrites, Rolling, Writer } from '../core/upkeep/documents.js';
import { type Activity, findingsIn } from '../core/upkeep/findings.js';
import { fixOverrides } from '../core/upkeep/fix.js';
import type { Task } from '../support/task.js';
import type { CommitResult } from '../wire/commits.js';
import type { Finding, FindingsQuery, RewriteResult } from '../wire/upkeep.js';
import type { Engine } from './commits/engine.js';
import { changing, type Intent } from './commits/intents.js';
import { runWithinMemory } from './memory-guard.js';
import type { Proposals } from './proposals/proposals.js';
import type { Readers } from './readers/readers.js';

const DEFAULT_DAYS = 30;
const DAY_MS = 86_400_000;

/** What upkeep needs of a registry or a server. */
export interface Parts {
  readonly engine: Engine;
  readonly proposals: Proposals;
  readonly readers: Readers;
}

export async function listFindings(
  parts: Parts,
  writer: Writer,
  { platform, days = DEFAULT_DAYS }: FindingsQuery,
): Promise<Finding[]> {
  const { store, keyring } = parts.engine;
  const recent = await recentIn(parts, days, platform);
  const { snapshot } = parts.engine;
  const activity = { recent, rolling: rollingIn(parts) };
  const findings = await runWithinMemory(findingsIn(snapshot, writer, platform, activity));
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

async function recentIn(
  { engine, readers }: Parts,
  days: number,
  platform?: string,
): Promise<Activity['recent']> {
  const ids = await readers.usage.readIn(days, platform);
  if (!ids) return undefined;
  const { store, snapshot } = engine;
  const start = await store.log.lastBy(
    new Date(Date.now() - days * DAY_MS).toISOString(),
    snapshot.revision,
  );
  for (const id of await store.records.writtenBetween(start, snapshot.revision, 'version'))
    ids.add(id);
  return { ids, days };
}

function rollingIn({ proposals }: Parts): Rolling[] {
  return proposals.live.candidates.rolling.map(({ candidatePlan }) => candidatePlan);
}

/** It leaves what the readers of a rollout still need. */
export function fixing(
  parts: Parts,
  writer: Writer,
  platform?: string,
): (snapshot: Snapshot) => Task<Rewrites> {
  return (snapshot) => fixOverrides(snapshot, writer, platform, rollingIn(parts));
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
