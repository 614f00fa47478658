import { printJson } from '../print.js';
import type { JsonArray, JsonObject, JsonValue } from '../value.js';
import { isArray, isObject } from '../value.js';
import { readPlain } from '../yaml-scalars.js';

const PLAIN = /^[A-Za-z_/](?:[\w./@+-]|:(?=[\w/])| (?=\w))*$/;
const LONGEST_PLAIN = 200;
/** YAML's limit is 1,024. */
const LONGEST_SIMPLE_KEY = 1000;

/** Whether it takes lines of its own. */
export function isBlock(value: JsonValue): value is JsonArray | JsonObject {
  return isArray(value) ? value.length > 0 : isObject(value) && value.size > 0;
}

/** Text is quoted unless YAML 1.1 and 1.2 both take it for text. */
export function printYaml(value: JsonValue, indent = ''): string {
  if (isBlock(value)) {
    const items = isArray(value)
      ? value.map((item) => printYamlItem(undefined, item, indent))
      : Array.from(value, ([key, member]) => printYamlItem(key, member, indent));
    return items.join(`\n${indent}`);
  }
  if (typeof value !== 'string' || value.length > LONGEST_PLAIN || !PLAIN.test(value))
    return printJson(value);
  const reading = readPlain(value, true);
  return 'value' in reading && reading.value === value ? value : printJson(value);
}

/** @param key None for an item of a list. */
export function printYamlItem(key: string | undefined, value: JsonValue, indent: string): string {
  if (key === undefined) return `-${printAfterOpener(value, indent, true)}`;
  const name = printYaml(key);
  const opener = name.length > LONGEST_SIMPLE_KEY ? `? ${name}\n${indent}:` : `${name}:`;
  return opener + printAfterOpener(value, indent, false);
}

/** What follows a colon or a dash that stands at this indentation. */
export function printAfterOpener(value: JsonValue, indent: string, isInList: boolean): string {
  const inner = `${indent}  `;
  return (isBlock(value) && !isInList ? `\n${inner}` : ' ') + printYaml(value, inner);
}

/** In the manner of the scalar that it replaces, where that can hold it. */
export function printYamlLike(old: string, value: JsonValue, indent: string): string {
  if (typeof value !== 'string') return printJson(value);
  if (old.startsWith("'") && /^[ -~]*$/.test(value)) return `'${value.replaceAll("'", "''")}'`;
  if (/^[|>]/.test(old) && /^[!-~][ -~\n]*$/.test(value) && !/\n *\n$|\n +$/.test(value)) {
    const [, comment = '', inner = `${indent}  `] = /^\S+(.*)(?:\n+( +))?/.exec(old) ?? [];
    const lines = value
      .replace(/\n$/, '')
      .split('\n')
      .map((line) => line && inner + line);
    return [`|${value.endsWith('\n') ? '' : '-'}${comment}`, ...lines].join('\n');
  }
  return old.startsWith('"') ? printJson(value) : printYaml(value);
}
