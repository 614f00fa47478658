import type { EnvironmentName, PlatformInEnv } from './model/ids.js';
import { platformOf } from './model/names.js';

/** Whose platforms someone may know about. */
export interface Viewer {
  /** Only admins may know the terms of contracts and recalls. */
  readonly isAdmin: boolean;
  /** Whether nothing needs to be kept from them. */
  readonly seesAll: boolean;
  /** @param platformInEnv A platform, or one in an environment. */
  canRead(platformInEnv: PlatformInEnv): boolean;
  holds(environment: EnvironmentName): boolean;
}

export const ALL_SEEING: Viewer = {
  isAdmin: true,
  seesAll: true,
  canRead: () => true,
  holds: () => true,
};

export function sees(viewer: Viewer, id: string): boolean {
  return viewer.canRead(platformOf(id));
}

export function visibleIds(viewer: Viewer, ids: readonly string[]): readonly string[] {
  return viewer.seesAll ? ids : ids.filter((id) => sees(viewer, id));
}
