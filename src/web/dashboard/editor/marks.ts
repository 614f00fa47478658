import { ApiError } from '../../../client/http.js';
import { platformOf } from '../../../core/model/names.js';
import { JsonError } from '../../../json/errors.js';
import { parsePointer } from '../../../json/pointer.js';
import type { Mark } from '../code/code-editor.js';
import { placeholderRefusalIn } from '../placeholders/refusal.js';
import { markPlaceholder } from './placeholder-mark.js';

/** Where in a draft an error belongs. The server names a place by its keys, which are looked up. */
export function markFor(error: Error | null, id: string, text: string): Mark | undefined {
  const unparsed = error?.cause as { id: string; error: unknown } | undefined;
  if (unparsed?.id === id && unparsed.error instanceof JsonError) {
    const { place, reason } = unparsed.error;
    const from = Math.min(place?.offset ?? 0, Math.max(0, text.length - 1));
    return { from, to: from + 1, message: reason };
  }
  if (!(error instanceof ApiError)) return undefined;
  const refusal = placeholderRefusalIn(error);
  if (refusal) return markPlaceholder(refusal, id, text);

  let found: Mark | undefined;
  for (const pattern of landmarks(error, id)) {
    pattern.lastIndex = found?.to ?? 0;
    const match = pattern.exec(text);
    if (match)
      found = { from: match.index, to: match.index + match[0].length, message: error.message };
  }
  return found;
}

/** What to look for, each after the one before. */
function landmarks({ details = {} }: ApiError, id: string): RegExp[] {
  const { path, reference, chain } = details as {
    path?: string;
    reference?: string;
    chain?: (string | null)[];
  };
  if (chain) {
    const parent = chain[chain.indexOf(id) + 1];
    return parent
      ? [
          literal('@extends'),
          new RegExp(`"(?:\\.{3})?${escaped(platformOf(parent))}(?:[/#][^"]*)?"`, 'g'),
        ]
      : [];
  }
  if (details.id !== id) return [];
  const keys = (parsePointer(path ?? '') ?? []).filter((key) => !/^\d+$/.test(key));
  if (reference === undefined) return keys.map(literal);
  const mention = new RegExp(`"(?:\\.{3})?${escaped(JSON.stringify(reference).slice(1))}`, 'g');
  return [...[...keys, '@extends'].map(literal), mention];
}

function literal(text: string): RegExp {
  return new RegExp(escaped(JSON.stringify(text)), 'g');
}

function escaped(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
}
