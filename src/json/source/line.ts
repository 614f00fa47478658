import { placeAt } from '../place.js';
import { parsePointer } from '../pointer.js';
import { readSource } from './edit.js';
import type { Source } from './source.js';
import type { Syntax } from './syntax.js';

/** The line of the key or item at a JSON Pointer. What comes by an alias is on the line of its anchor. */
export function lineOf(source: Source, pointer: string): number {
  const { root } = readSource(source);
  const anchors = new Map<string, Syntax[]>();
  function collect(node: Syntax): void {
    if (node.anchor) anchors.set(node.anchor, [...(anchors.get(node.anchor) ?? []), node]);
    for (const { value } of node.items) collect(value);
  }
  const followed = (node: Syntax) =>
    anchors.get(node.alias ?? '')?.findLast(({ start }) => start < node.start) ?? node;

  function itemOf(given: Syntax, key: string): Syntax['items'][number] | undefined {
    const { isList, items } = followed(given);
    if (isList) return items[Number(key)];
    const own = items.findLast((item) => item.key === key && !item.isMerge);
    const merged = items
      .filter(({ isMerge }) => isMerge)
      .flatMap(({ value }) => (value.isList ? value.items.map((item) => item.value) : value));
    return own ?? merged.map((each) => itemOf(each, key)).find(Boolean);
  }

  let node = root;
  let start = 0;
  if (root) collect(root);
  for (const key of parsePointer(pointer) ?? []) {
    const item: Syntax['items'][number] | undefined = node && itemOf(node, key);
    start = item?.start ?? start;
    node = item?.value;
  }
  return placeAt(source.text, start).line;
}
