import { isPauseDue, type Task } from '../../support/task.js';
import type { Vocabulary } from '../conditions/tests.js';
import { isDocument } from '../kinds/index.js';
import { settingsOfValue } from '../kinds/settings.js';
import type { Document } from '../model/document.js';
import type { PlatformName } from '../model/ids.js';
import { formatPlatformInEnv } from '../model/names.js';
import type { Settings } from '../model/settings.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { requirePlatform } from '../read.js';

export function settingsAfter(before: Snapshot, writes: readonly Write[]): Settings {
  const write = writes.find(({ kind }) => kind === 'settings');
  return write ? settingsOfValue(write.value) : before.settings;
}

/** What the expressions in a platform's documents are read with. Nothing if they are off. */
export function vocabularyOf(
  state: Pick<Snapshot, 'platforms' | 'settings'>,
  platform: PlatformName,
): Vocabulary | undefined {
  const { expressions, attributes } = state.settings;
  if (!expressions) return undefined;
  return { attributes, scheme: requirePlatform(state, platform).scheme };
}

/**
 * The writes and, if they change what expressions mean, one that leaves it as it is for each other
 * document that seems to use them. So those are read anew.
 */
export function* withRereads(before: Snapshot, writes: readonly Write[]): Task<readonly Write[]> {
  const meaningOf = ({ expressions, attributes }: Settings) =>
    expressions && JSON.stringify(attributes);
  if (meaningOf(settingsAfter(before, writes)) === meaningOf(before.settings)) return writes;
  const written = new Set(writes.filter(isDocument).map(({ key }) => key));
  const all = [...writes];
  function add(kind: string, key: string, { expressionAt, content }: Document): void {
    if (expressionAt !== undefined && !written.has(key)) all.push({ kind, key, value: content });
  }
  for (const id of before.entries.keys()) {
    add('version', id, entryOf(before, id).document);
    if (isPauseDue()) yield;
  }
  for (const { name, overlays } of before.environments.values()) {
    for (const [platform, { saved }] of overlays) {
      add('overlay', formatPlatformInEnv(platform, name), saved);
      if (isPauseDue()) yield;
    }
  }
  return all;
}
