import { parse, sep } from 'node:path';
import type { Api } from '../../client/api.js';
import { deleting } from '../../core/model/changes.js';
import { formatId, formatPlatformInEnv } from '../../core/model/names.js';
import type { Change } from '../../wire/commits.js';
import type { PlatformListing } from '../../wire/platforms.js';
import { CliError } from '../terminal.js';
import type { Tree } from './tree.js';

/** The changes that delete what a folder's platforms have on the server, but not in the folder. */
export async function pruning(
  api: Api,
  tree: Tree,
  platforms: readonly PlatformListing[],
): Promise<Change[]> {
  return [...absentVersions(tree, platforms), ...(await absentOverlays(api, tree))];
}

function absentVersions(tree: Tree, platforms: readonly PlatformListing[]): Change[] {
  const listed = new Map(platforms.map(({ name, versions }) => [name, versions]));
  return tree.changes.flatMap((change) => {
    if (change.op !== 'platform') return [];
    const { platform } = change;
    const kept = new Set(change.versions);
    return (listed.get(platform) ?? [])
      .filter((version) => !kept.has(version))
      .flatMap((version) =>
        deleteIfAbsent(tree, formatId(platform, version), platform, [version, `v${version}`]),
      );
  });
}

async function absentOverlays(api: Api, tree: Tree): Promise<Change[]> {
  const declared = new Set(
    tree.changes.map((change) => change.op === 'environment' && change.name),
  );
  const present = new Set(tree.changes.map((change) => 'platform' in change && change.platform));
  if (!tree.changes.some(({ op }) => op === 'environment')) return [];
  return (await api.environments())
    .filter(({ name }) => declared.has(name))
    .flatMap(({ name, overlays }) =>
      overlays
        .filter((platform) => present.has(platform))
        .flatMap((platform) =>
          deleteIfAbsent(tree, formatPlatformInEnv(platform, name), platform, [`@${name}`]),
        ),
    );
}

/** @param names What its file would be called, less the ending. */
function deleteIfAbsent(
  { files, skipped }: Tree,
  id: string,
  platform: string,
  names: readonly string[],
): Change[] {
  if (files.has(id)) return [];
  const file = skipped.find(
    (path) => path.split(sep).includes(platform) && names.includes(parse(path).name),
  );
  if (!file) return [deleting(id)];
  throw new CliError(
    `--prune would delete ${id}, as ${file} was skipped; rename or remove that file`,
  );
}
