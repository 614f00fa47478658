import { MAX_NESTING } from '../../json/limits.js';
import { type Measure, measure } from '../../json/measure.js';
import type { JsonObject } from '../../json/value.js';
import { MAX_MERGED_BYTES, MAX_OUTPUT_BYTES } from '../limits.js';
import type { Document } from '../model/document.js';
import type { Entry } from '../model/snapshot.js';
import { Refusal } from '../refusal.js';
import { buildOutput } from './build.js';

type ParentOf = (reference: string) => Entry;

/** What merging in even an empty parent costs, in bytes of memory. */
const COST_PER_USE = 256;

/**
 * Gives a version its output, within the limits. An output is never more than its document plus its
 * parents, so only one that might be too big is really measured.
 */
export function buildEntry(id: string, document: Document, parentOf: ParentOf): Entry {
  if (document.soleParent !== undefined) {
    const deferred = new DeferredEntry(id, document, parentOf(document.soleParent));
    if (isWithinLimits(deferred.bound)) return deferred;
  }

  let { bytes, nesting } = document.extent;
  for (const { reference, place } of document.uses) {
    const { bound } = parentOf(reference.text);
    bytes += bound.bytes;
    nesting = Math.max(nesting, (place?.depth ?? 0) + bound.nesting);
  }
  if (bytes + document.uses.length * COST_PER_USE > MAX_MERGED_BYTES)
    limitMerging(id, document, parentOf);

  const output = buildOutput(document, parentOf);
  const bound = isWithinLimits({ bytes, nesting })
    ? { bytes, nesting }
    : measure(output, MAX_OUTPUT_BYTES);
  if (isWithinLimits(bound)) return { id, document, output, bound };
  throw new Refusal({
    code: bound.bytes > MAX_OUTPUT_BYTES ? 'output_too_large' : 'output_too_deep',
    id,
  });
}

function isWithinLimits({ bytes, nesting }: Measure): boolean {
  return bytes <= MAX_OUTPUT_BYTES && nesting <= MAX_NESTING;
}

/**
 * Builds its output when that is first wanted, since most of a cascade's are not read before the
 * next. Its parent's is built now, so that building never recurses up a chain.
 */
class DeferredEntry implements Entry {
  readonly #inherited: JsonObject;
  readonly #inheritedBound: Measure;
  #output: JsonObject | undefined;

  constructor(
    readonly id: string,
    readonly document: Document,
    parent: Entry,
  ) {
    this.#inherited = parent.output;
    this.#inheritedBound = parent.bound;
  }

  get bound(): Measure {
    const [own, inherited] = [this.document.extent, this.#inheritedBound];
    return {
      bytes: own.bytes + inherited.bytes,
      nesting: Math.max(own.nesting, inherited.nesting),
    };
  }

  get output(): JsonObject {
    this.#output ??= buildOutput(this.document, () => ({ output: this.#inherited }));
    return this.#output;
  }
}

/** By the parents' true sizes: their bounds depend on the order in which commits came. */
function limitMerging(id: string, document: Document, parentOf: ParentOf): void {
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
