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
