// The documents of a file, as Spring Boot's loaders read them.

import { Comment as CommentLine, Pair, parse, parseLines } from 'dot-properties';
import { joinName } from '../../../core/spring/names.js';
import { tooDeep } from '../../../json/errors.js';
import { syntaxError } from '../../../json/json-mistakes.js';
import { MAX_NESTING } from '../../../json/limits.js';
import { placeAt } from '../../../json/place.js';
import { isArray, isScalar, type JsonValue } from '../../../json/value.js';
import { type Comment, commentsInYaml } from '../comments.js';
import { type InputFile, readYaml, splitDocuments } from '../formats.js';
import { SNAKE_YAML } from '../yaml-dialects.js';
import { type Property, splitKey } from './keys.js';

export interface SpringDocument {
  readonly properties: Property[];
  readonly comments: Comment[];
}

/** No YAML value can start with `@`. While it is parsed, this character, which no text has, stands for it. */
const AT = '\uFDD0';

export function readSpringYaml({ text, note }: InputFile): SpringDocument[] {
  const restore = (written: string) => written.replaceAll(AT, '@');
  function propertiesOf(value: JsonValue, path: readonly string[]): Property[] {
    if (path.length > MAX_NESTING) throw tooDeep();
    if (isScalar(value))
      return [[path, typeof value === 'string' ? restore(value) : (value ?? '')]];
    const parts = isArray(value)
      ? value.map((item, index) => propertiesOf(item, [...path, `[${index}]`]))
      : Array.from(value, ([key, member]) =>
          propertiesOf(member, path.concat(splitKey(restore(key)))),
        );
    return parts.length > 0 || path.length === 0 ? parts.flat() : [[path, value]];
  }
  function scalar(written: string): JsonValue | undefined {
    const value = SNAKE_YAML.scalar(written);
    if (written.includes(':') && typeof value !== 'string')
      note(`${written} is a number in base 60, as it is to Spring; quote it if it is text`);
    return value;
  }

  return splitDocuments(text.replace(/@(?=[\w.-]+@)/g, AT)).map((document) => ({
    properties: propertiesOf(readYaml(document, { ...SNAKE_YAML, scalar }), []),
    comments: commentsInYaml(document).map((each) => ({ ...each, text: restore(each.text) })),
  }));
}

/** `#---` starts a document, unless a comment stands right before it, or between it and the next key. */
export function readProperties({ text, note }: InputFile): SpringDocument[] {
  const documents: SpringDocument[] = [{ properties: [], comments: [] }];
  let waiting: string[] = [];
  let lastMark: string | undefined;
  let separator: number | undefined;
  const passOver = (offset: number) =>
    note(
      `line ${placeAt(text, offset).line} has a comment next to it, so as in Spring it starts no document`,
    );

  for (const line of parseLines(text, true)) {
    if (line instanceof CommentLine) {
      const [start] = line.range as [number, number];
      const isSeparator = /^.---[ \t\f]*$/.test(line.comment) && (text[start - 1] ?? '\n') === '\n';
      if (isSeparator && lastMark !== line.comment[0]) {
        separator = start;
        continue;
      }
      if (separator !== undefined || isSeparator) passOver(separator ?? start);
      separator = undefined;
      lastMark = line.comment[0];
      waiting.push(`#${line.comment.slice(1)}`);
      continue;
    }
    lastMark = undefined;
    if (!(line instanceof Pair) || line.key.trim() === '') continue;
    if (separator !== undefined) documents.push({ properties: [], comments: [] });
    separator = undefined;
    const { properties, comments } = documents.at(-1) as SpringDocument;
    for (const [key, value] of pairsOf(line, text)) {
      const path = splitKey(key);
      if (path.length > MAX_NESTING) throw tooDeep();
      properties.push([path, value]);
      for (const comment of waiting) comments.push({ name: key, text: comment });
      waiting = [];
    }
  }
  for (const comment of waiting) documents.at(-1)?.comments.push({ name: '', text: comment });
  return documents;
}

/** `hosts[]=a,b` stands for `hosts[0]=a` and `hosts[1]=b`. */
function pairsOf({ key: written, value, range }: Pair, text: string): [string, string][] {
  const [start, , valueStart, end] = range as [number, number, number, number];
  for (const { 0: all, index } of text.slice(start, end).matchAll(/\\(?:u[\da-fA-F]{4}|.)/g))
    if (all === '\\u')
      throw syntaxError(
        text,
        start + index,
        '\\u needs four hex digits; for a backslash, write \\\\',
      );
  const key = written.replace(/^[\0- ]+|[\0- ]+$/g, '');
  if (!key.endsWith('[]')) return [[key, value]];
  const items = text.slice(valueStart, end).matchAll(/(?:^|(?!$))((?:\\[\s\S]?|[^,\\])*),?/gy);
  return Array.from(items, ([, item], index) => [
    joinName(key.slice(0, -2), index),
    parse(`item=${item}`).item as string,
  ]);
}
