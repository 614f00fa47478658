import { overlaysCompared, patchBetween, sideTarget } from '../../core/insight/compare.js';
import { sideOf } from '../../core/insight/export.js';
import { findOverlay } from '../../core/model/environment.js';
import { type ReadTarget, requirePlatformInEnv } from '../../core/read.js';
import type { PatchOperation } from '../../json/diff.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import type { Side } from '../../wire/transfer.js';
import { runWithinMemory } from '../memory-guard.js';
import { locate, pastValue, type Timeline } from './read-past.js';
import { withRevision } from './revision-at.js';

/**
 * The patch between two outputs, documents or overlays, and the ids among them that have no document.
 *
 * @param allow Throws to refuse a side, or gives the target that it means.
 */
export async function compare(
  timeline: Timeline,
  { from, to, of = 'output' }: { readonly from: string; readonly to: string; readonly of?: Side },
  allow: (target: ReadTarget) => ReadTarget,
): Promise<{ patch: PatchOperation[]; unpublished: string[] }> {
  const overlays = overlaysCompared(from, to, of);
  const unpublished: string[] = [];
  async function read(text: string, overlay: string | undefined): Promise<JsonObject> {
    const target = allow(await withRevision(timeline, sideTarget(text)));
    if (!overlay) {
      const { entry } = await locate(timeline, target);
      if (!entry.document.published) unpublished.push(entry.id);
      return runWithinMemory(sideOf(entry, of));
    }
    const { snapshot } = timeline;
    if (target.at !== undefined)
      return ((await pastValue(timeline, target.at, 'overlay', overlay)) ??
        EMPTY_OBJECT) as JsonObject;
    requirePlatformInEnv(snapshot, target.platform, target.environment);
    return findOverlay(snapshot.environments, overlay)?.saved.content ?? EMPTY_OBJECT;
  }
  const before = await read(from, overlays[0]);
  return {
    patch: await runWithinMemory(patchBetween(before, await read(to, overlays[1]))),
    unpublished,
  };
}
