import {
  formatId,
  formatPlatformInEnv,
  parseReaderReference,
  platformOf,
  splitPlatformInEnv,
} from '../core/model/names.js';

export function pathOf(reference: string): string {
  const { platform, environment, selector } = parseReaderReference(reference);
  return formatId(formatPlatformInEnv(platform, environment), segment(selector));
}

/** What a read selected. Its environment may be the token's default, which the reference does not name. */
export function selectedId(reference: string, headers: Headers): string {
  const [platform] = splitPlatformInEnv(platformOf(reference));
  const platformInEnv = formatPlatformInEnv(
    platform,
    headers.get('stemma-environment') ?? undefined,
  );
  return formatId(platformInEnv, headers.get('stemma-version') ?? '');
}

/** A URL would swallow an empty segment or one of dots, and so name another route. */
export function segment(text: string): string {
  return encodeURIComponent(/^\.{0,2}$/.test(text) ? `${text} ` : text);
}
