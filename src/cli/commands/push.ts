import type { Api } from '../../client/api.js';
import { formatId } from '../../core/model/names.js';
import type { Change } from '../../core/planning/stage.js';
import type { PlatformListing } from '../../core/read.js';
import { listSome } from '../../support/text.js';
import { mirror } from '../folder/mirror.js';
import { digestOf, readState, type SyncState, writeState } from '../folder/state.js';
import { blamingFiles, readTree, type Tree } from '../folder/tree.js';
import type { WriteOptions } from '../options.js';
import { printCommit } from '../output/report.js';
import { connect } from '../remote.js';
import { CliError } from '../terminal.js';

interface PushOptions extends WriteOptions {
  readonly prune?: boolean;
  readonly force?: boolean;
}

export async function push(dir: string, options: PushOptions): Promise<void> {
  const api = connect(options);
  const state = await readState(dir);
  if (state?.side === 'output') {
    throw new CliError(
      `${dir} holds outputs from pull --resolved; pushing them would undo all inheritance`,
    );
  }
  const platforms = await api.platforms();
  const tree = await readTree(dir, platforms);
  const changes = [...tree.changes, ...(options.prune ? absentVersions(tree, platforms) : [])];

  const baseRevision =
    state && !options.force ? await requireNoOverwrite(api, state, changes) : undefined;
  const result = await blamingFiles(tree.files, () =>
    api.commit({ changes, baseRevision }, options),
  );
  if (state && !options.dryRun) {
    for (const [id, digest] of digestsAfter(changes)) {
      if (digest === undefined) state.digests.delete(id);
      else state.digests.set(id, digest);
    }
    await writeState(dir, state);
  }
  await printCommit(api, result, options);
}

function absentVersions({ changes, files }: Tree, platforms: readonly PlatformListing[]): Change[] {
  const listed = new Map(platforms.map(({ name, versions }) => [name, versions]));
  return changes.flatMap((change) => {
    if (change.op !== 'platform') return [];
    const { platform } = change;
    const kept = new Set(change.versions);
    return (listed.get(platform) ?? [])
      .filter((version) => !kept.has(version) && !files.has(formatId(platform, version)))
      .map((version): Change => ({ op: 'delete', platform, version }));
  });
}

/** Gives the revision at which that held, for the server to check that it still does. */
async function requireNoOverwrite(
  api: Api,
  base: SyncState,
  changes: readonly Change[],
): Promise<number> {
  const { revision, records } = await api.export('content');
  const theirs = new Map<string, string>();
  for await (const { key, value } of mirror(records, 'content')) theirs.set(key, digestOf(value));

  const overwritten = [...digestsAfter(changes)]
    .filter(([id, ours]) => theirs.get(id) !== ours && theirs.get(id) !== base.digests.get(id))
    .map(([id]) => id);
  // A new store lacks what was pulled from another, but nobody deleted it there.
  if (overwritten.length === 0 || revision === 0) return revision;
  throw new CliError(
    `${listSome(overwritten)} changed on the server since the last pull; ` +
      'pull first, or add --force to overwrite',
  );
}

/** By id, what the changes leave there; `undefined` for a deletion. */
function digestsAfter(changes: readonly Change[]): Map<string, string | undefined> {
  const digests = new Map<string, string | undefined>();
  for (const change of changes) {
    if (change.op === 'platform' || change.version === undefined) continue;
    const digest = change.op === 'put' ? digestOf(change.content) : undefined;
    digests.set(formatId(change.platform, change.version), digest);
  }
  return digests;
}
