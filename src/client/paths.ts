import { formatId, parseReference } from '../core/model/names.js';

export function pathOf(reference: string): string {
  const { platform, selector } = parseReference(reference);
  return formatId(platform, segment(selector));
}

/** A URL would swallow an empty segment or one of dots, and so name another route. */
export function segment(text: string): string {
  return encodeURIComponent(/^\.{0,2}$/.test(text) ? `${text} ` : text);
}
