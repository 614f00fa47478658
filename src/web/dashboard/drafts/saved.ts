import { queryOptions } from '@tanstack/react-query';
import { unlessMissing } from '../../../client/http.js';
import { isOverlayId } from '../../../core/model/changes.js';
import { splitPlatformInEnv } from '../../../core/model/names.js';
import type { EnvironmentListing } from '../../../wire/environments.js';
import { api } from '../data/queries.js';
import { drafts } from './store.js';

const BLANK = '{}\n';

/** The text that the store has for an id. */
export interface Saved {
  readonly text: string;
  readonly fingerprint: string;
  /** At which it was read; none for a version that does not exist. */
  readonly revision?: number;
}

export function savedAs(text: string, revision?: number): Saved {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return { text, revision, fingerprint: `${text.length} ${hash}` };
}

async function readSaved(id: string): Promise<Saved> {
  if (isOverlayId(id)) {
    // With the revision at which there was none, so that a save cannot replace a new one unseen.
    const [{ revision } = { revision: 0 }] = await api.history(undefined, { limit: 1 });
    if (!hasOverlay(await api.environments(), id)) return savedAs(BLANK, revision);
  }
  return readSavedAt(id);
}

export async function readSavedAt(id: string, at?: number): Promise<Saved> {
  const source = await unlessMissing(api.source(id, { at }));
  return savedAs(source?.text ?? BLANK, source?.revision);
}

export function hasOverlay(environments: readonly EnvironmentListing[], id: string): boolean {
  const [platform, name] = splitPlatformInEnv(id);
  return environments.some((each) => each.name === name && each.overlays.includes(platform));
}

export function savedQuery(id: string) {
  return queryOptions({ queryKey: ['document', id], queryFn: () => readSaved(id) });
}

/** A draft goes on from the text that it was begun from, whatever has been saved since. */
export function writeDraft(id: string, saved: Saved, text: string): void {
  const begun = drafts.all.get(id) ?? { base: saved.fingerprint, baseRevision: saved.revision };
  drafts.set(id, text === saved.text ? undefined : { ...begun, text });
}
