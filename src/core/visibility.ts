import type { Explanation } from './insight/explain.js';
import { platformOf } from './model/names.js';

/** Whose platforms someone may know about. */
export interface Viewer {
  /** Only admins may know the terms of contracts and recalls. */
  readonly isAdmin: boolean;
  canRead(platform: string): boolean;
}

export const ALL_SEEING: Viewer = { isAdmin: true, canRead: () => true };

export function sees(viewer: Viewer, id: string): boolean {
  return viewer.canRead(platformOf(id));
}

export function visibleIds(viewer: Viewer, ids: Iterable<string>): string[] {
  return [...ids].filter((id) => sees(viewer, id));
}

export function redactExplanation(
  viewer: Viewer,
  { id, references, values }: Explanation,
): Explanation<string | null> {
  const name = (other: string) => (sees(viewer, other) ? other : null);
  return {
    id,
    references: references.map((each) => ({ ...each, selected: name(each.selected) })),
    values: values.map((each) => ({
      ...each,
      source: name(each.source),
      overrides: each.overrides.map(name),
    })),
  };
}
