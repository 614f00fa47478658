import { MAX_NESTING } from '../../json/limits.js';
import { type Measure, measure } from '../../json/measure.js';
import type { JsonObject } from '../../json/value.js';
import { MAX_MERGED_BYTES, MAX_OUTPUT_BYTES } from '../limits.js';
import type { Document } from '../model/document.js';
import { Refusal } from '../refusal.js';
import { buildOutput } from './build.js';

export interface Bounded {
  readonly output: JsonObject;
  /** The output is no larger and no deeper than this. */
  readonly bound: Measure;
}

/** What merging in even an empty parent costs, in bytes of memory. */
const COST_PER_USE = 256;

/**
 * Builds an output within the limits. An output is never more than its document plus its parents,
 * so only one that might be too big is really measured.
 */
export function buildWithinLimits(
  id: string,
  document: Document,
  parentOf: (reference: string) => Bounded,
): Bounded {
  let { bytes, nesting } = document.extent;
  for (const { reference, place } of document.uses) {
    const { bound } = parentOf(reference.text);
    bytes += bound.bytes;
    nesting = Math.max(nesting, (place?.depth ?? 0) + bound.nesting);
  }
  if (bytes + document.uses.length * COST_PER_USE > MAX_MERGED_BYTES)
    limitMerging(id, document, parentOf);

  const output = buildOutput(document, parentOf);
  if (bytes <= MAX_OUTPUT_BYTES && nesting <= MAX_NESTING)
    return { output, bound: { bytes, nesting } };
  const exact = measure(output, MAX_OUTPUT_BYTES);
  if (exact.bytes > MAX_OUTPUT_BYTES) throw new Refusal({ code: 'output_too_large', id });
  if (exact.nesting > MAX_NESTING) throw new Refusal({ code: 'output_too_deep', id });
  return { output, bound: exact };
}

/** By the parents' true sizes: their bounds depend on the order in which commits came. */
function limitMerging(
  id: string,
  document: Document,
  parentOf: (reference: string) => Bounded,
): void {
  const sizes = new Map<JsonObject, number>();
  let merged = 0;
  for (const { reference } of document.uses) {
    const { output } = parentOf(reference.text);
    const size = sizes.get(output) ?? measure(output).bytes;
    sizes.set(output, size);
    merged += Math.max(size, COST_PER_USE);
    if (merged > MAX_MERGED_BYTES)
      throw new Refusal({ code: 'output_too_large', id, byMerging: true });
  }
}
