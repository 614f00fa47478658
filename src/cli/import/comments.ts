// Carrying comments into a document whose keys are laid out anew.

import { CST, Lexer } from 'yaml';
import { joinName } from '../../core/spring/names.js';
import { isBlock, printYamlItem, printYamlKey } from '../../json/source/print-yaml.js';
import { type Syntax, startOfLine, yamlSyntax } from '../../json/source/syntax.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { YamlSource } from '../../json/yaml-source.js';
import { composeYaml } from '../../json/yaml-syntax.js';

export interface Comment {
  /** The dotted name of the key that it is about, or empty. */
  readonly name: string;
  /** With its `#`. */
  readonly text: string;
}

/** A comment is about the key on its line or, with none, the next key. */
export function commentsInYaml(document: string): Comment[] {
  const root = composeYaml(new YamlSource(document))?.contents;
  const keys = root ? keysIn(yamlSyntax(document, root)) : [];
  const comments: Comment[] = [];
  let offset = 0;
  let next = 0;
  let previous = '';
  for (const token of new Lexer().lex(document)) {
    if (token.startsWith('#') && previous !== CST.SCALAR) {
      while ((keys[next]?.start ?? offset) < offset) next++;
      const last = keys[next - 1];
      const key = last && last.start >= startOfLine(document, offset) ? last : keys[next];
      comments.push({ name: key?.name ?? '', text: token });
    }
    // These three are the lexer's own signals, and no part of the text.
    if (token !== CST.SCALAR && token !== CST.DOCUMENT && token !== CST.FLOW_END)
      offset += token.length;
    previous = token;
  }
  return comments;
}

function keysIn({ items }: Syntax, parent?: string): { name: string; start: number }[] {
  return items.flatMap(({ key, start, value }, index) => {
    const name = joinName(parent, key ?? index);
    return [{ name, start }, ...keysIn(value, name)];
  });
}

/** Each comment goes above its key. If that is gone or in a list, it goes above what would hold it. */
export function printCommented(content: JsonObject, comments: readonly Comment[]): string {
  const above = new Map(namesIn(content).map((name) => [name, [] as string[]]));
  const header: string[] = [];
  for (const comment of comments) {
    let { name } = comment;
    while (name && !above.has(name))
      name = name.slice(0, Math.max(0, name.lastIndexOf('.'), name.lastIndexOf('[')));
    (above.get(name) ?? header).push(comment.text);
  }

  function linesOf(object: JsonObject, indent: string, parent?: string): string[] {
    return [...object].flatMap(([key, value]) => {
      const name = joinName(parent, key);
      const lines = (above.get(name)?.splice(0) ?? []).map((text) => indent + text);
      return isObject(value) && isBlock(value)
        ? [...lines, indent + printYamlKey(key, indent), ...linesOf(value, `${indent}  `, name)]
        : [...lines, indent + printYamlItem(key, value, indent)];
    });
  }
  return `${[...header, ...(content.size > 0 ? linesOf(content, '') : ['{}'])].join('\n')}\n`;
}

function namesIn(object: JsonObject, parent?: string): string[] {
  return [...object].flatMap(([key, value]) => {
    const name = joinName(parent, key);
    return [name, ...(isObject(value) ? namesIn(value, name) : [])];
  });
}
