import { diff, type PatchOperation, sizeOfPatch } from '../../json/diff.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Side } from '../../wire/transfer.js';
import { showCases } from '../conditions/choose.js';
import { formatPlatformInEnv, splitRevision } from '../model/names.js';
import { type ReadOptions, type ReadTarget, targetOf } from '../read.js';
import { budgetFor } from './budget.js';

type SideTarget = Omit<ReadTarget, 'at'> & Pick<ReadOptions, 'at'>;

/** One side of a comparison is a reference, which `@12` at its end reads at revision 12. */
export function sideTarget(text: string): SideTarget {
  const [reference, at] = splitRevision(text);
  return { ...targetOf(reference), at };
}

/**
 * For each side of a comparison of documents, the overlay that it means, if it does: one that names an
 * environment but no version, or the same version as the other side. All environments share a version's document.
 */
export function overlaysCompared(
  from: string,
  to: string,
  side: Side = 'output',
): (string | undefined)[] {
  const targets = [from, to].map(sideTarget);
  const [one, other] = targets as [SideTarget, SideTarget];
  const isOneVersion =
    one.platform === other.platform && one.selector === other.selector && one.at === other.at;
  return [from, to].map((text, index) => {
    const { platform, environment, selector } = targets[index] as SideTarget;
    const isBoth = isOneVersion && one.environment !== undefined && other.environment !== undefined;
    const isOverlay = isBoth || selector === 'overlay' || !text.includes('/');
    return side === 'content' && environment && isOverlay
      ? formatPlatformInEnv(platform, environment)
      : undefined;
  });
}

export function* patchBetween(from: JsonObject, to: JsonObject): Task<PatchOperation[]> {
  const patch = yield* diffWithCases(from, to);
  budgetFor('the patch')(yield* sizeOfPatch(patch));
  return patch;
}

/** A value whose cases differ is replaced as a whole, and shows them. */
export function* diffWithCases(...sides: Parameters<typeof diff>): Task<PatchOperation[]> {
  const patch: PatchOperation[] = [];
  for (const step of yield* diff(...sides)) {
    patch.push(
      'value' in step ? { ...step, value: (yield* showCases(step.value)) as JsonValue } : step,
    );
    if (isPauseDue()) yield;
  }
  return patch;
}
