import { MAX_NESTING } from '../../json/limits.js';
import { type Measure, measureTask } from '../../json/measure.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { MAX_MERGED_BYTES, MAX_OUTPUT_BYTES } from '../limits.js';
import { fill } from '../placeholders/fill.js';
import type { SecretsInOutputs } from '../placeholders/secrets-in-outputs.js';
import { Refusal } from '../refusal.js';
import { type Entry, valueOfUse } from './entry.js';

/** What merging in even an empty parent costs, in bytes of memory. */
const COST_PER_USE = 256;

/** An output is never more than its document plus its parents, so few have to be really measured. */
export function mayPassLimits(entry: Entry): boolean {
  return entry.bytes > MAX_OUTPUT_BYTES || entry.nesting > MAX_NESTING || mayMergeTooMuch(entry);
}

/** Refuses an entry that is past a limit, and otherwise gives it its true size. */
export function* enforceLimits(entry: Entry): Task<void> {
  if (mayMergeTooMuch(entry)) yield* limitMerging(entry);
  Object.assign(entry, yield* measureWithinLimits(entry.id, yield* entry.merge()));
}

export function mayFillPastLimits({ bytes, filling }: Entry): boolean {
  if (!filling) return false;
  return bytes + filling.bytes > MAX_OUTPUT_BYTES || filling.nesting > MAX_NESTING;
}

/**
 * Gives an entry its filling, and then its output. Refuses it if a placeholder has no value, or if that is past a limit.
 *
 * @param secrets None for an entry that is no output, and only gives parts.
 */
export function* checkFilling(entry: Entry, secrets?: SecretsInOutputs): Task<JsonObject> {
  const { output, filling } = yield* fill(entry.id, yield* entry.mergeOnce(), secrets?.maskOf);
  entry.filling = filling && { ...filling, secrets: secrets?.of(filling.wiring) };
  if (mayFillPastLimits(entry)) yield* measureWithinLimits(entry.id, output);
  return output;
}

function* measureWithinLimits(id: string, tree: JsonObject): Task<Measure> {
  const size = yield* measureTask(tree, MAX_OUTPUT_BYTES);
  if (size.bytes > MAX_OUTPUT_BYTES) throw new Refusal({ code: 'output_too_large', id });
  if (size.nesting > MAX_NESTING) throw new Refusal({ code: 'output_too_deep', id });
  return size;
}

function mayMergeTooMuch({ bytes, document }: Entry): boolean {
  return bytes + document.uses.length * COST_PER_USE > MAX_MERGED_BYTES;
}

/** By the parents' true sizes: their bounds depend on the order in which commits came. */
function* limitMerging(entry: Entry): Task<void> {
  const sizes = new Map<JsonValue, number>();
  let merged = 0;
  for (const use of entry.document.uses) {
    const parent = (yield* valueOfUse(entry.parents, use)) as JsonValue;
    const size = sizes.get(parent) ?? (yield* measureTask(parent)).bytes;
    sizes.set(parent, size);
    merged += Math.max(size, COST_PER_USE);
    if (merged > MAX_MERGED_BYTES)
      throw new Refusal({ code: 'output_too_large', id: entry.id, byMerging: true });
    if (isPauseDue()) yield;
  }
}
