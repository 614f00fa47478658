import { queryOptions } from '@tanstack/react-query';
import { unlessMissing } from '../../../client/http.js';
import { isOverlayId } from '../../../core/model/changes.js';
import { splitPlatformInEnv } from '../../../core/model/names.js';
import type { EnvironmentListing } from '../../../wire/environments.js';
import { api, headRevision } from '../data/queries.js';
import { BLANK, drafts } from './store.js';

/** The text that the store had for an id at a revision. */
export interface Saved {
  readonly text: string;
  readonly revision: number;
  readonly isMissing?: boolean;
}

export async function readSaved(id: string): Promise<Saved> {
  // Read first, so that a document which appears meanwhile counts as written after it.
  const revision = await headRevision();
  const isAbsent = isOverlayId(id) && !hasOverlay(await api.environments(), id);
  const source = isAbsent ? undefined : await unlessMissing(api.source(id));
  return source
    ? { text: source.text, revision: source.revision }
    : { text: BLANK, revision, isMissing: true };
}

export async function readSavedAt(id: string, at: number): Promise<Saved> {
  const source = await unlessMissing(api.source(id, { at }));
  return { text: source?.text ?? BLANK, revision: at, isMissing: !source };
}

export function hasOverlay(environments: readonly EnvironmentListing[], id: string): boolean {
  const [platform, name] = splitPlatformInEnv(id);
  return environments.some((each) => each.name === name && each.overlays.includes(platform));
}

export function savedQuery(id: string) {
  return queryOptions({ queryKey: ['document', id], queryFn: () => readSaved(id) });
}

/** @param saved What was shown, which is the base if there is no draft yet. */
export function writeDraft(id: string, saved: Saved, text: string): void {
  const begun = drafts.all.get(id) ?? { from: saved.text, revision: saved.revision };
  drafts.set(id, { ...begun, text });
}
