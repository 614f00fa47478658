import { isOverlayId } from '../../core/model/changes.js';
import { splitEnvironment, splitId } from '../../core/model/names.js';

/** The page of a platform, an overlay or a version, given by its id. */
export function pageOf(id: string, tab = ''): string {
  if (isOverlayId(id)) return `/ui/overlays/${id}`;
  const [plainId, environment] = splitEnvironment(id);
  const parts = splitId(plainId).filter((part) => part !== undefined);
  const query = environment ? `?environment=${environment}` : '';
  return `/ui/platforms/${parts.map(encodeURIComponent).join('/')}${tab}${query}`;
}

export function comparison(from: string, to: string, of = 'output'): string {
  return `/ui/compare?${new URLSearchParams({ from, to, of })}`;
}

export function proposalPage(id: string): string {
  return `/ui/proposals/${encodeURIComponent(id)}`;
}
