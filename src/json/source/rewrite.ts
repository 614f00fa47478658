import { equal } from '../equal.js';
import { printJson, printPretty } from '../print.js';
import {
  isArray,
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../value.js';
import { keepsShape, layOut } from './layout.js';
import { aliasesIn, type Pairing, pairItems, pairMembers } from './pairing.js';
import {
  printAfterOpener,
  printYaml,
  printYamlItem,
  printYamlKey,
  printYamlLike,
} from './print-yaml.js';
import type { Source } from './source.js';
import { type Item, type Syntax, startOfLine } from './syntax.js';

/** Writes a text again for a new value, and copies whatever still fits. It goes in the new order. */
export class Rewriter {
  /** The anchors for which a value that has not changed is now written out, and so no longer follows them. */
  readonly expanded = new Set<string>();
  /** An alias stays only while its anchor, in the new text, stands for what it must. */
  readonly #anchors = new Map<string, JsonValue>();
  readonly #text: string;
  readonly #isYaml: boolean;
  readonly #step: string;

  /** @param quotesBlocks Whether to quote every block scalar, as those can swallow the lines after them. */
  constructor(
    { format, text }: Source,
    private readonly quotesBlocks: boolean,
  ) {
    this.#text = text;
    this.#isYaml = format === 'yaml';
    this.#step = /\n([ \t]+)"/.exec(text)?.[1] ?? '  ';
  }

  rewrite(root: Syntax, old: JsonObject, now: JsonObject): string {
    const fresh = () =>
      this.#isYaml ? printYaml(now, this.#columnOf(root.start)) : this.#printFlow(now, '');
    return (
      this.#text.slice(0, root.start) +
      (this.#reuse(root, old, now) ?? fresh()) +
      this.#text.slice(root.end)
    );
  }

  /** Nothing if it must be written afresh. */
  #reuse(syntax: Syntax, old: Slot, now: JsonValue): string | undefined {
    const { start, end, style, items, alias, anchor } = syntax;
    let text: string | undefined = this.#text.slice(start, end);
    if (alias !== undefined) {
      if (equal(this.#anchors.get(alias), now)) return text;
      if (equal(old, now)) this.expanded.add(alias);
      return undefined;
    }
    if (style === 'whole' || items.length === 0) {
      const isCommented = style === 'flow' && /[#/]/.test(text);
      if (this.quotesBlocks && /^[|>]/.test(text)) text = undefined;
      else if (!equal(old, now))
        text = isCommented ? this.#collection(syntax, old, now) : undefined;
    } else {
      text = this.#collection(syntax, old, now);
    }
    if (anchor && text !== undefined) this.#anchors.set(anchor, now);
    return text;
  }

  #collection(syntax: Syntax, old: Slot, now: JsonValue): string | undefined {
    const { items, style, start } = syntax;
    let pairings: Pairing[] = [];
    if (isArray(old) && isArray(now)) pairings = pairItems(old, now);
    if (isObject(old) && isObject(now)) pairings = pairMembers(items, old, now, this.#anchors);
    if (pairings.length === 0) return undefined;
    const merge = items.find(({ isMerge }) => isMerge);
    if (merge && pairings.some((each) => each.index === undefined && equal(each.old, each.value)))
      for (const alias of aliasesIn(merge.value)) this.expanded.add(alias);

    const first = items[0]?.start ?? start;
    const isOnOneLine =
      style === 'flow' && !this.#text.slice(start, first).includes('\n') && items.length > 0;
    const indent = isOnOneLine
      ? undefined
      : this.#columnOf(first) + (items.length > 0 ? '' : this.#step);
    const pieces = pairings.map((pairing) => {
      const item = items[pairing.index ?? -1];
      const text = item && this.#item(item, pairing, style, indent);
      return { index: pairing.index, text: text ?? this.#printItem(pairing, style, indent) };
    });
    // Finding a column in one long line is slow, and is needed only to lay items out anew.
    const isSameShape = keepsShape(syntax, pieces);
    return layOut(this.#text, syntax, pieces, indent ?? (isSameShape ? '' : this.#columnOf(first)));
  }

  #item(
    item: Item,
    { key, old, value: now }: Pairing,
    style: Syntax['style'],
    indent: string | undefined,
  ): string | undefined {
    const { start, opened, value, isMerge } = item;
    if (isMerge) return this.#text.slice(start, value.end);
    let upTo = (end: number) => this.#text.slice(start, end);
    if (key !== undefined && key !== item.key) {
      if (opened === undefined) return undefined;
      const name = style === 'block' ? printYamlKey(key, indent ?? '') : `${printJson(key)}:`;
      upTo = (end) => name + this.#text.slice(opened, end);
    }
    const reused = this.#reuse(value, old, now);
    if (reused !== undefined) return upTo(value.start) + reused;

    const isMovable = indent !== undefined && (style === 'block' || !this.#isYaml);
    const moved = isMovable && key !== undefined && this.#moved(item, old, now, indent);
    if (moved && opened !== undefined) return upTo(opened) + moved;

    const written = this.#text.slice(value.start, value.end);
    if (!this.#isYaml) return upTo(value.start) + this.#printFlow(now, indent);
    const isScalarAgain =
      isScalar(now) && value.style === 'whole' && written !== '' && !value.hasTag;
    if (isScalarAgain && (opened !== undefined || key === undefined)) {
      if (value.anchor) this.#anchors.set(value.anchor, now);
      const isQuoted = this.quotesBlocks || (style === 'flow' && !/^['"]/.test(written));
      return (
        upTo(value.start) + (isQuoted ? printJson(now) : printYamlLike(written, now, indent ?? ''))
      );
    }
    if (opened === undefined) return undefined;
    if (style === 'flow') return `${upTo(opened)} ${printJson(now)}`;
    const comments = this.#text.slice(opened, value.start).match(/(?<=\s)#.*/g) ?? [];
    const text = printAfterOpener(now, indent ?? '', key === undefined);
    return (
      upTo(opened) +
      text +
      comments.map((comment, line) => (line ? `\n${indent}` : ' ') + comment).join('')
    );
  }

  /**
   * What follows the colon, if a value has become the last member of an object in its place, or the other way
   * round. So a value keeps its text when it is given cases and becomes their "@else", and when they go again.
   */
  #moved({ opened, value }: Item, old: Slot, now: JsonValue, indent: string): string | undefined {
    const text = this.#text.slice(opened, value.end);
    // Anchors are known by where they stand, and a second attempt must not fail as the first did.
    if (this.quotesBlocks || (this.#isYaml && /(?:^|[\s[{,])[&*]/.test(text))) return undefined;
    const [key, member] = (isObject(now) && [...now].at(-1)) || [];
    if (key !== undefined && !isObject(old) && equal(old, member)) {
      const blank = new Map(now as JsonObject).set(key, null);
      const around = this.#isYaml
        ? printAfterOpener(blank, indent, false)
        : ` ${this.#printFlow(blank, indent)}`;
      const at = around.lastIndexOf(' null');
      const deeper = text.replace(/\n(?=.)/g, `\n${this.#isYaml ? '  ' : this.#step}`);
      return around.slice(0, at) + deeper + around.slice(at + ' null'.length);
    }
    const last = value.items.at(-1);
    if (!isObject(old) || isObject(now) || last?.opened === undefined) return undefined;
    const isCommented = /[#/]/.test(this.#text.slice(opened, value.start));
    if (isCommented || !equal(old.get(last.key ?? ''), now)) return undefined;
    return this.#text
      .slice(last.opened, value.style === 'block' ? value.end : last.value.end)
      .replaceAll(`\n${this.#columnOf(last.start)}`, `\n${indent}`);
  }

  #printItem({ key, value }: Pairing, style: Syntax['style'], indent: string | undefined): string {
    if (style === 'block') return printYamlItem(key, value, indent ?? '');
    return (key === undefined ? '' : `${printJson(key)}: `) + this.#printFlow(value, indent);
  }

  /** @param indent None where it stands on one line with its neighbours. */
  #printFlow(value: JsonValue, indent: string | undefined): string {
    if (indent === undefined || this.#isYaml) return printJson(value);
    return printPretty(value).replace(
      /\n( *)/g,
      (_, { length }) => `\n${indent}${this.#step.repeat(length / 2)}`,
    );
  }

  /** What would indent a line as far as this place. */
  #columnOf(offset: number): string {
    return this.#text.slice(startOfLine(this.#text, offset), offset).replace(/[^\t]/g, ' ');
  }
}
