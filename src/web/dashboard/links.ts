import { splitId } from '../../core/model/names.js';

/** The page of a platform, or of a version given by its id. */
export function pageOf(id: string): string {
  const parts = splitId(id).filter((part) => part !== undefined);
  return `/ui/platforms/${parts.map(encodeURIComponent).join('/')}`;
}

export function comparison(from: string, to: string, of = 'output'): string {
  return `/ui/compare?${new URLSearchParams({ from, to, of })}`;
}
