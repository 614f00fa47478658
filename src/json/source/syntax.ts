// Where each value of a text is, in one form for JSON and YAML.

import { type Node, parseTree } from 'jsonc-parser';
import { isAlias, isMap, isScalar, isSeq, type ParsedNode } from 'yaml';
import { isMergeKey } from '../parse-yaml.js';

export interface Syntax {
  /** A block collection inside another takes in the comment right above its first item, from the line break before it. */
  readonly start: number;
  /** A block collection takes in the rest of its last line. */
  readonly end: number;
  /** `whole` is anything that can only be kept or replaced. JSON's collections are `flow`. */
  readonly style: 'whole' | 'block' | 'flow';
  readonly isList?: boolean;
  readonly items: readonly Item[];
  readonly anchor?: string;
  readonly alias?: string;
  readonly hasTag?: boolean;
}

/** A key and its value, or an item of a list. */
export interface Item {
  readonly key?: string;
  readonly isMerge?: boolean;
  readonly start: number;
  /** Just past its colon or dash; none if it has neither. */
  readonly opened?: number;
  readonly value: Syntax;
}

export function jsonSyntax(text: string): Syntax {
  function convert({ type, offset: start, length, children = [] }: Node): Syntax {
    const items = children.map((child): Item => {
      if (type === 'array') return { start: child.offset, value: convert(child) };
      const [key, value] = child.children as [Node, Node];
      return {
        key: key.value,
        start: child.offset,
        opened: (child.colonOffset as number) + 1,
        value: convert(value),
      };
    });
    const style = type === 'array' || type === 'object' ? 'flow' : 'whole';
    return { start, end: start + length, style, isList: type === 'array', items };
  }
  return convert(parseTree(text, [], { allowTrailingComma: true }) as Node);
}

export function yamlSyntax(text: string, root: ParsedNode): Syntax {
  function pastBlanks(from: number, blanks = ' \t\n'): number {
    let at = from;
    while (at < text.length && (text[at] === '#' || blanks.includes(text[at] as string)))
      at = text[at] === '#' ? endOfLine(text, at) : at + 1;
    return at;
  }

  /** At the top of the text, a comment is taken to be about the whole document. */
  function withCommentAbove(start: number, from: number): number {
    let first = start;
    let line = startOfLine(text, start);
    while (from > 0 && line > from) {
      const above = startOfLine(text, line - 1);
      if (above <= from || !/^\s*#/.test(text.slice(above, line))) break;
      line = above;
      first = line - 1;
    }
    return first;
  }

  /** @param from Where its colon or dash ends. */
  function convert(node: ParsedNode | null, from: number): Syntax {
    if (!node) return { start: from, end: from, style: 'whole', items: [] };
    let [start, end] = node.range;
    while (
      end > from &&
      ' \t\n'.includes(text[end - 1] as string) &&
      (start === end || text[end - 1] === '\n' || start >= end)
    )
      start = Math.min(start, --end);
    const props = { anchor: node.anchor, hasTag: node.tag !== undefined };
    if (isAlias(node)) return { start, end, style: 'whole', items: [], alias: node.source };
    // `[a: 1]` has a mapping without braces.
    if (isScalar(node) || (node.flow && !'{['.includes(text[start] as string)))
      return { start, end, style: 'whole', items: [], ...props };

    let last = node.flow ? start + 1 : start;
    const items = node.items.map((child): Item => {
      const itemStart = pastBlanks(last, node.flow ? ' \t\n,' : undefined);
      let item: Item;
      if (isMap(node)) {
        const { key, value } = child as (typeof node.items)[number];
        const colon = pastBlanks(key.range[1]);
        const opened = text[colon] === ':' && text[itemStart] !== '?' ? colon + 1 : undefined;
        const name = isScalar(key) ? key.source : undefined;
        item = {
          key: name,
          isMerge: isMergeKey(key),
          start: itemStart,
          opened,
          value: convert(value, opened ?? key.range[1]),
        };
      } else {
        const opened = node.flow ? undefined : itemStart + 1;
        item = {
          start: itemStart,
          opened,
          value: convert(child as ParsedNode, opened ?? itemStart),
        };
      }
      last = item.value.end;
      return item;
    });
    return {
      start: node.flow ? start : withCommentAbove(start, from),
      end: node.flow ? end : endOfLine(text, last),
      style: node.flow ? 'flow' : 'block',
      isList: isSeq(node),
      items,
      ...props,
    };
  }
  return convert(root, 0);
}

export function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

export function startOfLine(text: string, from: number): number {
  return from === 0 ? 0 : text.lastIndexOf('\n', from - 1) + 1;
}
