import { splitAtCases } from '../../core/conditions/written.js';
import { isOverlayId } from '../../core/model/changes.js';
import { EXTENDS, UNSET } from '../../core/model/directives.js';
import { formatId, splitEnvironment, splitId } from '../../core/model/names.js';
import { formatPointer } from '../../json/pointer.js';

/** The page of a platform, an overlay or a version, given by its id. */
export function pageOf(id: string, tab = ''): string {
  if (isOverlayId(id)) return pageOf(formatId(id, 'latest'), tab);
  const [plainId, environment] = splitEnvironment(id);
  const parts = splitId(plainId).filter((part) => part !== undefined);
  const query = environment ? `?environment=${environment}` : '';
  return `/ui/platforms/${parts.map(encodeURIComponent).join('/')}${tab}${query}`;
}

/** The page of a document, with one key in view. */
export function placeIn(id: string, keys: readonly string[]): string {
  const [path] = splitAtCases(keys);
  if (path.some((key) => key === EXTENDS || key === UNSET)) return pageOf(id, '/text');
  // A list is one row.
  const item = path.findIndex((key, at) => at > 0 && /^\d+$/.test(key));
  const find = new URLSearchParams({ find: path.slice(0, item < 0 ? undefined : item).join('.') });
  const page = pageOf(id);
  // Without it, a token's default environment would be shown.
  return `${page}${page.includes('?') ? '&' : '?environment=&'}${find}`;
}

export function comparison(from: string, to: string, of = 'output'): string {
  return `/ui/compare?${new URLSearchParams({ from, to, of })}`;
}

export function proposalPage(id: string): string {
  return `/ui/proposals/${encodeURIComponent(id)}`;
}

/** The commits that changed one key of an output. */
export function keyHistory(id: string, path: readonly string[]): string {
  const page = pageOf(id, '/history');
  const text = path.some((key) => /[./]/.test(key)) ? formatPointer(path) : path.join('.');
  return `${page}${page.includes('?') ? '&' : '?environment=&'}${new URLSearchParams({ path: text })}`;
}

export function readersPage(platform: string): string {
  return `${pageOf(platform)}/readers`;
}
