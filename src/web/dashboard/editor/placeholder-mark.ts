import { parsePointer } from '../../../json/pointer.js';
import { readSource } from '../../../json/source/edit.js';
import { guessSource } from '../../../json/source/source.js';
import type { Syntax } from '../../../json/source/syntax.js';
import type { Mark } from '../code/code-editor.js';
import type { PlaceholderRefusal } from '../placeholders/refusal.js';
import { templateProblem } from '../placeholders/text.js';

/** One that is not closed runs up to the next, or to the end of its text. */
const PLACEHOLDER = /(?<!\$)\$\{\{((?:(?!\$\{\{|\}\})[^"\n])*)(?:\}\})?/g;

/** Where in the text of a document a refused placeholder is. Nowhere, if another document has it. */
export function markPlaceholder(
  { reason: message, placeholder, chain = [], writtenIn, writtenAt = '' }: PlaceholderRefusal,
  id: string,
  text: string,
): Mark | undefined {
  const { root } = readSource(guessSource(text));
  // A circle is named by its first link, and this document may have only a later one.
  const node = (writtenIn === id ? [writtenAt] : chain)
    .map((pointer) => nodeAt(root, pointer))
    .find(Boolean);
  if (!node) return undefined;

  const all = [...text.slice(node.start, node.end).matchAll(PLACEHOLDER)];
  const wrong =
    all.length === 1
      ? all[0]
      : all.find(
          ([whole, inner = '']) =>
            inner.split('|')[0]?.trim() === placeholder || templateProblem(whole),
        );
  if (!wrong) return { from: node.start, to: node.end, message };
  const from = node.start + wrong.index;
  return { from, to: from + wrong[0].length, message };
}

/** A pointer that leads through an alias of YAML ends there. */
function nodeAt(root: Syntax | undefined, pointer: string): Syntax | undefined {
  return (parsePointer(pointer) ?? []).reduce((node, key) => {
    if (!node || node.alias !== undefined) return node;
    const item = node.isList
      ? node.items[Number(key)]
      : (node.items.findLast((each) => each.key === key) ??
        node.items.find(({ isMerge }) => isMerge));
    return item?.value;
  }, root);
}
