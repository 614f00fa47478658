// Other tools' files, as exact values.

import { extname } from 'node:path';
import JSON5 from 'json5';
import { parse as parseToml, TomlError } from 'smol-toml';
import { decodeText } from '../../json/decode.js';
import { JsonError, requireObject, tooLarge } from '../../json/errors.js';
import { codePointName } from '../../json/json-mistakes.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from '../../json/limits.js';
import { type Dialect, parseYamlTree } from '../../json/parse-yaml.js';
import { placeAt } from '../../json/place.js';
import { fromPlain } from '../../json/plain.js';
import {
  EMPTY_OBJECT,
  isArray,
  isScalar,
  JsonNumber,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { readPlain } from '../../json/yaml-scalars.js';
import { aboutFile, readUpTo } from '../files.js';
import { tell } from '../terminal.js';

const MOST_NOTES = 100;

export interface InputFile {
  readonly path: string;
  readonly text: string;
  /** Says what cannot be carried over. */
  note(message: string): void;
}

export async function readInput(path: string): Promise<InputFile> {
  const bytes = await aboutFile(path, () => readUpTo(path, MAX_DOCUMENT_BYTES));
  const said = new Set<string>();
  function note(message: string): void {
    if (said.size > MOST_NOTES || said.size === said.add(message).size) return;
    tell(`warning: ${path}: ${said.size > MOST_NOTES ? 'further warnings are left out' : message}`);
  }
  const text = await aboutFile(path, () => {
    if (bytes.length > MAX_DOCUMENT_BYTES) throw tooLarge('as received');
    try {
      const decoded = decodeText(bytes);
      if (extname(path) === '.properties' && /^[ \t]*(?![\s#!]).*[^\0-~]/m.test(decoded))
        note('it is read as UTF-8, although Spring would read it as Latin-1');
      return decoded;
    } catch (error) {
      if (extname(path) !== '.properties' || bytes.includes(0)) throw error;
      note(
        'it is not UTF-8, so it is read as Latin-1, as Java does; if that garbles it, save it as UTF-8',
      );
      return bytes.toString('latin1');
    }
  });
  if (text.trim() === '') note('it is empty');
  return { path, text: text.replace(/\r\n?/g, '\n'), note };
}

export function readYaml(text: string, dialect: Dialect): JsonObject {
  return text.trim() === ''
    ? EMPTY_OBJECT
    : requireObject(parseYamlTree(text, dialect).value ?? EMPTY_OBJECT);
}

/** Each is padded, so that an error in it has the line of the whole file. */
export function splitDocuments(text: string): string[] {
  let lines = 0;
  return text.split(/^(?=---(?:\s|$))/m).map((document) => {
    const padded = '\n'.repeat(lines) + document;
    lines += document.split('\n').length - 1;
    return padded;
  });
}

/** Strings, comments and names, which are passed over; or else a number. */
const JSON5_TOKENS =
  /"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'|\/\/.*|\/\*[\s\S]*?\*\/|[\p{L}\p{Nl}_$\\](?:[\p{L}\p{Nl}\p{M}\p{Nd}\p{Pc}$\\]|\u200c|\u200d)*|([-+]?(?:0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))/gu;

/** The library rounds numbers, so it is given each one's index, and the spelling is put back. */
export function readJson5(text: string): JsonObject {
  try {
    JSON5.parse(text);
  } catch (error) {
    const { message, lineNumber, columnNumber } = error as Error & {
      lineNumber?: number;
      columnNumber?: number;
    };
    throw syntaxError(
      text,
      message.replace(/^JSON5: | at \d+:\d+$/g, ''),
      lineNumber,
      columnNumber,
    );
  }
  const spellings: string[] = [];
  const indexed = text.replace(JSON5_TOKENS, (token, number) =>
    number ? String(spellings.push(number) - 1) : token,
  );
  function restore(value: JsonValue): JsonValue {
    if (value instanceof JsonNumber) return exactNumber(spellings[Number(value.text)] as string);
    if (isScalar(value)) return value;
    return isArray(value)
      ? value.map(restore)
      : new Map(Array.from(value, ([key, member]) => [key, restore(member)]));
  }
  return requireObject(restore(fromPlain(JSON5.parse(indexed))));
}

function exactNumber(spelling: string): JsonValue {
  const [, minus, digits = ''] = /^(?:\+|(-))?(.*)$/.exec(spelling.replace('X', 'x')) ?? [];
  const { value } = readPlain(digits, false) as { value: JsonNumber };
  return new JsonNumber((minus ?? '') + value.text);
}

export function readToml(text: string): JsonObject {
  try {
    return requireObject(
      fromPlain(parseToml(text, { integersAsBigInt: true, maxDepth: MAX_NESTING })),
    );
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw syntaxError(text, error.message.split('\n')[0] ?? '', error.line, error.column);
  }
}

/** The libraries do not say when the cause is a character that nobody can see. */
function syntaxError(text: string, reason: string, line = 1, column = 1): JsonError {
  const before = text.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  const offset = Math.min(before + Math.max(column, 1) - 1, text.length);
  // The place that they give may be the start of the word that has it.
  const [word = '', unseen] = /^[^\s"'#]*?[ \t]*([^\S \t\n]|\u200b)/.exec(text.slice(offset)) ?? [];
  if (!unseen) return new JsonError('syntax_error', reason, placeAt(text, offset));
  const cause = `found a no-break or other special space, ${codePointName(unseen)}; use ordinary spaces`;
  return new JsonError('syntax_error', cause, placeAt(text, offset + word.length - 1));
}
