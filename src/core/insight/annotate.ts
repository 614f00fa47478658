import type { JsonObject } from '../../json/value.js';
import type { Explanation } from './explain.js';

/** So many leaves in a row, in the output's order, that have the same origin. */
export interface Run {
  readonly count: number;
  readonly source: string | null;
  readonly overrides: readonly (string | null)[];
}

/** An explanation that is little larger than its output, for showing the two together. */
export interface Annotated {
  readonly id: string;
  readonly output: JsonObject;
  readonly runs: readonly Run[];
}

export function annotate(
  output: JsonObject,
  { id, values }: Explanation<string | null>,
): Annotated {
  const runs: { count: number; source: Run['source']; overrides: Run['overrides'] }[] = [];
  for (const { source, overrides } of values) {
    const last = runs.at(-1);
    const isSame =
      last?.source === source &&
      last.overrides.length === overrides.length &&
      last.overrides.every((each, index) => each === overrides[index]);
    if (isSame) last.count++;
    else runs.push({ count: 1, source, overrides });
  }
  return { id, output, runs };
}
