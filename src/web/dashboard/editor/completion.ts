import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { BY, ELSE, EXTENDS, SPREAD, UNSET, WHEN } from '../../../core/model/directives.js';
import { splitId } from '../../../core/model/names.js';
import { formatPointer, parsePointer, valueAt } from '../../../json/pointer.js';
import { isObject, typeOf } from '../../../json/value.js';
import type { PlatformListing } from '../../../wire/platforms.js';
import { api } from '../data/queries.js';

const LOOK_BACK = 2000;
const MOST_OPTIONS = 200;
const IN_REFERENCE = /"@extends"\s*:\s*(?:\[\s*(?:"[^"]*"\s*,\s*)*)?"([^"\n]*)$/;
const IN_SPREAD = /"@extends"\s*:\s*"\.\.\.[^{}]*$/;
const IN_ITEM = /[[,]\s*\{\s*"@extends"\s*:\s*"[^"]*$/;
const IN_DIRECTIVE = /[{,]\s*"(@\w*)$/;

/** Offers the directives as keys and, inside `@extends`, platforms, their versions and their parts. */
export async function completeDocument(
  { state, pos }: CompletionContext,
  platforms: readonly PlatformListing[],
  hasExpressions: boolean,
): Promise<CompletionResult | null> {
  const before = state.sliceDoc(Math.max(0, pos - LOOK_BACK), pos);
  const key = IN_DIRECTIVE.exec(before)?.[1];
  if (key !== undefined)
    return {
      from: pos - key.length,
      options: [
        EXTENDS,
        UNSET,
        ...(IN_SPREAD.test(before) ? [BY] : []),
        ...(hasExpressions ? [WHEN, ELSE] : []),
      ].map((label) => ({
        label,
      })),
    };

  const written = IN_REFERENCE.exec(before)?.[1];
  if (written === undefined) return null;
  const typed = written.startsWith(SPREAD) ? written.slice(SPREAD.length) : written;
  const rest = /^[^"\n]*(?=")/.exec(state.sliceDoc(pos, pos + LOOK_BACK))?.[0] ?? '';
  const hash = typed.indexOf('#');
  const to = pos + rest.length;
  if (hash >= 0) {
    const pointer = typed.slice(hash + 1);
    return {
      from: pos - pointer.length,
      to,
      options: await partsOf(typed.slice(0, hash), pointer),
    };
  }
  const [name] = splitId(typed);
  const options = platforms
    .filter((platform) => platform.name.toLowerCase().includes(name.toLowerCase()))
    .slice(0, MOST_OPTIONS)
    .flatMap((platform) => referencesTo(platform, platform.name === name));
  if (IN_ITEM.test(before) && SPREAD.startsWith(written) && written !== SPREAD)
    options.push({ label: SPREAD, detail: 'the inherited items', boost: 3 });
  return { from: pos - typed.length, to, options };
}

/** The members of the object that the pointer, up to its last slash, leads to. */
async function partsOf(reference: string, pointer: string): Promise<Completion[]> {
  const path = parsePointer(pointer)?.slice(0, -1) ?? [];
  const parent = await api.output(reference).then(
    ({ output }) => valueAt(output, path),
    () => undefined,
  );
  if (!isObject(parent)) return [];
  return [...parent].slice(0, MOST_OPTIONS).map(([key, value]) => ({
    label: JSON.stringify(formatPointer([...path, key])).slice(1, -1),
    detail: typeOf(value),
  }));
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
