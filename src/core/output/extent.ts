import { MAX_NESTING } from '../../json/limits.js';
import { type Measure, measure } from '../../json/measure.js';
import type { JsonObject } from '../../json/value.js';
import { MAX_OUTPUT_BYTES } from '../limits.js';
import type { Document } from '../model/document.js';
import { Refusal } from '../refusal.js';

/**
 * Checks an output against the limits, and returns an upper bound on its extent. An output is never
 * more than its document plus its parents, so only one that might be too big is really measured.
 */
export function boundOutput(
  id: string,
  document: Document,
  output: JsonObject,
  boundOf: (reference: string) => Measure,
): Measure {
  let { bytes, nesting } = document.extent;
  for (const { reference, depth } of document.uses) {
    const parent = boundOf(reference.text);
    bytes += parent.bytes;
    nesting = Math.max(nesting, depth + parent.nesting);
  }
  if (bytes <= MAX_OUTPUT_BYTES && nesting <= MAX_NESTING) return { bytes, nesting };

  const exact = measure(output, MAX_OUTPUT_BYTES);
  if (exact.bytes > MAX_OUTPUT_BYTES) throw new Refusal({ code: 'output_too_large', id });
  if (exact.nesting > MAX_NESTING) throw new Refusal({ code: 'output_too_deep', id });
  return exact;
}
