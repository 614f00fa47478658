import { unicodeEscape } from '../../support/text.js';
import { printJson } from '../print.js';
import { isArray, isObject, type JsonArray, type JsonObject, type JsonValue } from '../value.js';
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
  if (typeof value !== 'string') return printJson(value);
  if (value.length > LONGEST_PLAIN || !PLAIN.test(value)) return quoteForYaml(value);
  const reading = readPlain(value, true);
  return 'value' in reading && reading.value === value ? value : printJson(value);
}

/** @param key None for an item of a list. */
export function printYamlItem(key: string | undefined, value: JsonValue, indent: string): string {
  if (key === undefined) return `-${printAfterOpener(value, indent, true)}`;
  return printYamlKey(key, indent) + printAfterOpener(value, indent, false);
}

/** With its colon. */
export function printYamlKey(key: string, indent: string): string {
  const name = printYaml(key);
  return name.length > LONGEST_SIMPLE_KEY ? `? ${name}\n${indent}:` : `${name}:`;
}

/** JSON leaves some characters bare that YAML forbids, or takes for line breaks. */
export function quoteForYaml(text: string): string {
  return printJson(text).replace(/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g, unicodeEscape);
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
  return old.startsWith('"') ? quoteForYaml(value) : printYaml(value);
}
