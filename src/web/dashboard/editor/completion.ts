import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { EXTENDS, UNSET } from '../../../core/model/document.js';
import { splitId } from '../../../core/model/names.js';
import type { PlatformListing } from '../../../wire/platforms.js';

const LOOK_BACK = 2000;
const MOST_OPTIONS = 200;
const IN_REFERENCE = /"@extends"\s*:\s*(?:\[\s*(?:"[^"]*"\s*,\s*)*)?"([^"\n]*)$/;
const IN_DIRECTIVE = /[{,]\s*"(@\w*)$/;

/** Offers the directives as keys, and platforms and their versions inside `@extends`. */
export function completeDocument(
  { state, pos }: CompletionContext,
  platforms: readonly PlatformListing[],
): CompletionResult | null {
  const before = state.sliceDoc(Math.max(0, pos - LOOK_BACK), pos);
  const key = IN_DIRECTIVE.exec(before)?.[1];
  if (key !== undefined)
    return { from: pos - key.length, options: [{ label: EXTENDS }, { label: UNSET }] };

  const typed = IN_REFERENCE.exec(before)?.[1];
  if (typed === undefined) return null;
  const [name] = splitId(typed);
  const options = platforms
    .filter((platform) => platform.name.toLowerCase().includes(name.toLowerCase()))
    .slice(0, MOST_OPTIONS)
    .flatMap((platform) => referencesTo(platform, platform.name === name));
  const rest = /^[^"\n]*(?=")/.exec(state.sliceDoc(pos, pos + LOOK_BACK))?.[0] ?? '';
  return { from: pos - typed.length, to: pos + rest.length, options };
}

function referencesTo(
  { name, versions, scheme }: PlatformListing,
  withVersions: boolean,
): Completion[] {
  const newestFirst = versions.toReversed();
  const release = scheme === undefined && newestFirst.find((version) => /^[\d.]+$/.test(version));
  return [
    ...(release ? [{ label: `${name}/^${release}`, detail: 'compatible versions', boost: 2 }] : []),
    { label: `${name}/latest`, detail: 'the highest release', boost: 1 },
    ...newestFirst.slice(0, withVersions ? MOST_OPTIONS : 0).map((version, index) => ({
      label: `${name}/${version}`,
      detail: 'just this one',
      boost: -Math.min(index, 99),
    })),
  ];
}
