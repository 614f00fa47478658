import { keyOfPrinting, type Printing } from '../../core/formats/print.js';
import { viewerOf } from '../../core/model/actor.js';
import { formatId } from '../../core/model/names.js';
import { rightsIn } from '../../core/model/tokens.js';
import { count, listSome } from '../../support/text.js';
import type { PlatformListing } from '../../wire/platforms.js';
import type { Side } from '../../wire/transfer.js';
import { continuity } from '../folder/agreement.js';
import { ENVIRONMENTS, platformInEnvOfKey } from '../folder/environments.js';
import { FileFinder } from '../folder/files.js';
import { mirror } from '../folder/mirror.js';
import { PrintedFiles } from '../folder/printed.js';
import { Reconciler } from '../folder/reconciler.js';
import { readState, writeState } from '../folder/state.js';
import { STORE_SETTINGS } from '../folder/store-settings.js';
import { applyUpdates, type Update } from '../folder/updates.js';
import type { RemoteOptions } from '../options.js';
import { withProgress } from '../output/progress.js';
import { apiFor } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

interface PullOptions extends RemoteOptions, Printing {
  readonly resolved?: boolean;
  readonly force?: boolean;
  readonly comments?: boolean;
}

/** Brings in the server's changes and keeps the folder's own. Where both changed one key, it stops first. */
export async function pull(dir: string, options: PullOptions): Promise<void> {
  const side: Side = options.resolved ? 'output' : 'content';
  const state = await readState(dir);
  if (state && state.side !== side) {
    throw new CliError(
      `${dir} was pulled ${options.resolved ? 'without' : 'with'} --resolved; use another folder`,
    );
  }
  const printing = (options.format ?? 'json') === 'json' ? undefined : keyOfPrinting(options);
  if (printing && !options.resolved) throw new CliError('--format needs --resolved');
  if (state && state.printing !== printing)
    throw new CliError(
      `${dir} was pulled with --format ${state.printing ?? 'json'}; use another folder`,
    );

  const api = apiFor(options);
  const platforms = await api.platforms();
  const perl = new Set(platforms.filter(({ scheme }) => scheme === 'perl').map(({ name }) => name));
  const finder = new FileFinder(dir, (platform) => perl.has(platform));
  const { caller } = await api.session();
  const exported = await api.export(side, state?.position);
  const continues = continuity(state, exported);
  const agreed = state && continues !== 'no' ? state.digests : new Map<string, string>();
  if (state && continues === 'no')
    tell(`warning: the server lacks the state that ${dir} last saw, so nothing is removed`);

  const digests = new Map<string, string>();
  const { store, revision, position } = exported;
  const sourced = options.comments ? await api.sourceIds() : new Set<string>();
  const reconciler = printing
    ? new PrintedFiles(dir, options, state)
    : new Reconciler({
        api,
        finder,
        side,
        state,
        continues,
        revision,
        sourced,
        force: options.force === true,
      });
  const { files, updates, conflicts, texts } = reconciler;

  const withCases: string[] = [];
  await withProgress(async (show) => {
    for await (const { key, value, digest, hasCases } of mirror(exported.records, side)) {
      if (hasCases) withCases.push(key);
      digests.set(key, (await reconciler.reconcile(key, value, value && digest)) ?? digest);
      show(`Compared ${count(digests.size, 'file')}`);
    }
    if (!exported.isCounted) requireAllOf(platforms, digests);
    for (const [key, digest] of agreed) {
      if (digests.has(key)) continue;
      const isSent =
        caller &&
        (key === ENVIRONMENTS
          ? caller.admin
          : key === STORE_SETTINGS ||
            viewerOf({ rights: rightsIn(caller) }).canRead(platformInEnvOfKey(key)));
      if (isSent) await reconciler.reconcile(key, undefined, undefined);
      // An unproven digest must not come to stand beside a position, which would vouch for it.
      else if (continues === 'yes') digests.set(key, digest);
    }
  });
  if (conflicts.length > 0) {
    throw new CliError(
      `pulling would overwrite your changes in ${listSome(conflicts)}; add --force to let it`,
    );
  }

  await applyUpdates(dir, files, updates);
  await writeState(dir, { side, printing, store, revision, position, digests, texts });
  if (withCases.length > 0)
    tell(
      `note: a file cannot choose among cases, so these have what a reader with no context gets: ${listSome(withCases)}`,
    );
  report(revision, updates, options);
}

/** An older server does not say how long its export is, so the list of versions must. */
function requireAllOf(
  platforms: readonly PlatformListing[],
  received: ReadonlyMap<string, string>,
): void {
  const ids = platforms.flatMap(({ name, versions }) =>
    versions.map((each) => formatId(name, each)),
  );
  const missing = ids.find((id) => !received.has(id));
  if (missing) throw new CliError(`the export lacks ${missing}, and may be cut short; try again`);
}

function report(revision: number, updates: readonly Update[], { json }: PullOptions): void {
  const updated = updates.filter(({ text }) => text !== undefined).map(({ key }) => key);
  const removed = updates.filter(({ text }) => text === undefined).map(({ key }) => key);
  if (json) {
    print(JSON.stringify({ revision, updated, removed }));
    return;
  }
  for (const key of updated) print(key);
  for (const key of removed) print(`${key} (removed)`);
  tell(
    `At revision ${revision}: ${count(updated.length, 'file')} updated, ${removed.length} removed.`,
  );
}
