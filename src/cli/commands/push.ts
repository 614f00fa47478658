import type { Api } from '../../client/api.js';
import { viewerOf } from '../../core/model/actor.js';
import { savedBy } from '../../core/model/changes.js';
import { formatId } from '../../core/model/names.js';
import { rightsIn } from '../../core/model/tokens.js';
import { isWorthKeeping } from '../../json/source/source.js';
import { listSome, quote } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';
import { readDocumentFile } from '../files.js';
import { type Continuity, continuity } from '../folder/agreement.js';
import { ENVIRONMENTS, fileOfDeclarations, keyOfId } from '../folder/environments.js';
import { FileFinder } from '../folder/files.js';
import { treeAt } from '../folder/git.js';
import { mirror } from '../folder/mirror.js';
import { pruning } from '../folder/prune.js';
import { digestOf, readState, type SyncState, UNPUBLISHED, writeState } from '../folder/state.js';
import { digestOfSettings, STORE_SETTINGS } from '../folder/store-settings.js';
import { blamingFiles, readTree, refuseSkipped, SETTINGS } from '../folder/tree.js';
import type { WriteOptions } from '../options.js';
import { printCommit } from '../output/report.js';
import { apiFor } from '../remote.js';
import { sendChanges, withSources } from '../sending.js';
import { CliError } from '../terminal.js';
import { pushSince } from './push-since.js';

/** `undefined` for a version that is not there. */
type Digest = string | undefined;

interface PushOptions extends WriteOptions {
  readonly prune?: boolean;
  readonly force?: boolean;
  readonly comments?: boolean;
  readonly since?: string;
}

export async function push(dir: string, options: PushOptions): Promise<void> {
  const api = apiFor(options);
  const state = await readState(dir);
  if (state?.side === 'output') {
    throw new CliError(
      `${dir} holds outputs from pull --resolved; pushing them would undo all inheritance`,
    );
  }
  const platforms = await api.platforms();
  const tree = await readTree(dir, platforms);
  if (options.strict) refuseSkipped(tree);
  if (options.since !== undefined)
    return pushSince(api, tree, await treeAt(dir, options.since, platforms), options);
  const changes = [
    ...(await withoutUnreadable(api, tree.changes, state)),
    ...(options.prune ? await pruning(api, tree, platforms) : []),
  ];

  const compared = state && (await compareWithServer(api, state, changes));
  if (compared?.overwritten.length && !options.force) {
    throw new CliError(
      `${listSome(compared.overwritten)} changed on the server since the last pull; pull first, or add --force to overwrite`,
    );
  }
  // The server then checks that nothing has changed since that comparison.
  const baseRevision = options.force ? undefined : compared?.revision;
  // A text that nobody has edited since the pull must not replace newer comments on the server.
  const edited = [...tree.sources].filter(
    ([id, { text }]) => options.comments || state?.texts.get(keyOfId(id)) !== digestOf(text),
  );
  // Nor must a file that a pull wrote as plain JSON.
  const texts = new Map(edited.filter(([, source]) => !state || isWorthKeeping(source)));
  const sent = await withSources(api, changes, texts, options);
  const { result, position } = await blamingFiles(tree, () =>
    sendChanges(api, { changes: sent, baseRevision, origin: 'push' }, options),
  );
  if (
    state &&
    compared &&
    compared.continues !== 'no' &&
    !options.dryRun &&
    options.propose === undefined
  ) {
    await notePushed(dir, state, changes);
    for (const [id, source] of edited)
      if (isWorthKeeping(source)) state.texts.set(keyOfId(id), digestOf(source.text));
    // A position vouches for every digest beside it, so a note that had none gets none.
    const isSure = compared.continues === 'yes' && position;
    const when = isSure ? { revision: result.revision, position } : { position: undefined };
    await writeState(dir, { ...state, ...when });
  }
  printCommit(result, options);
}

/** A pull leaves alone the overlays that its token cannot read, so a push does too, unless they were edited. */
async function withoutUnreadable(
  api: Api,
  changes: readonly Change[],
  state: SyncState | undefined,
): Promise<readonly Change[]> {
  const caller =
    state && changes.some(({ op }) => op === 'overlay') && (await api.session()).caller;
  if (!caller) return changes;
  return changes.filter((change) => {
    const [id = '', content] = (change.op === 'overlay' && savedBy(change)) || [];
    if (!content || viewerOf({ rights: rightsIn(caller) }).canRead(id)) return true;
    if (digestOf(content) === state.digests.get(keyOfId(id))) return false;
    throw new CliError(
      `${id} is edited here, but the token ${quote(caller.name)} has no right to it`,
    );
  });
}

async function compareWithServer(
  api: Api,
  base: SyncState,
  changes: readonly Change[],
): Promise<{ revision: number; continues: Continuity; overwritten: string[] }> {
  const exported = await api.export('content', base.position);
  const { revision, records } = exported;
  const continues = continuity(base, exported);
  const theirs = new Map<string, string>();
  for await (const { key, digest } of mirror(records, 'content')) theirs.set(key, digest);

  const overwritten = [...digestsAfter(changes)]
    // Another store or history may lack what was pulled from this one, but nobody deleted it there.
    .filter(([id]) => (continues !== 'no' && id !== ENVIRONMENTS) || theirs.has(id))
    .filter(([id, ours]) => overwrites(base.digests.get(id), theirs.get(id), ours))
    .map(([id]) => id);
  return { revision, continues, overwritten };
}

function overwrites(base: Digest, theirs: Digest, ours: Digest): boolean {
  if (theirs === base || theirs === ours) return false;
  // Listing a version leaves one that exists alone, and publishing one that is listed loses nothing.
  if (ours === UNPUBLISHED) return theirs === undefined;
  return !(theirs === UNPUBLISHED && base === undefined && ours !== undefined);
}

/** By id, what the changes ask for there. */
function digestsAfter(changes: readonly Change[]): Map<string, Digest> {
  const digests = new Map<string, Digest>();
  const declarations = changes.filter((change) => change.op === 'environment');
  if (declarations.length > 0)
    digests.set(ENVIRONMENTS, digestOf(fileOfDeclarations(declarations)));
  for (const change of changes) {
    if (change.op === 'settings') digests.set(STORE_SETTINGS, digestOfSettings(change));
    if (!('platform' in change)) continue;
    const set = (version: string, digest: Digest) =>
      digests.set(formatId(change.platform, version), digest);
    if (change.op === 'overlay')
      set(`@${change.environment}`, change.content ? digestOf(change.content) : undefined);
    else if (change.op === 'platform')
      for (const version of change.versions ?? []) set(version, UNPUBLISHED);
    else if (change.op !== 'secret' && change.version)
      set(change.version, change.op === 'put' ? digestOf(change.content) : undefined);
  }
  return digests;
}

/** The folder and the server now agree on all that was pushed. */
async function notePushed(
  dir: string,
  { digests }: SyncState,
  changes: readonly Change[],
): Promise<void> {
  for (const [id, digest] of digestsAfter(changes)) {
    if (digest === undefined) digests.delete(id);
    else digests.set(id, digest);
  }
  const finder = new FileFinder(dir, () => true);
  for (const { platform } of changes.filter((change) => change.op === 'platform')) {
    const key = formatId(platform, SETTINGS);
    const file = await finder.find(key);
    if (file) digests.set(key, digestOf(await readDocumentFile(file)));
  }
}
