// Other tools' files, as exact values.

import { extname } from 'node:path';
import { parseLines } from 'dot-properties';
import { parse as parseDotenv } from 'dotenv';
import JSON5 from 'json5';
import { parse as parseToml, TomlError } from 'smol-toml';
import { decodeText } from '../../json/decode.js';
import { JsonError, requireObject, tooLarge } from '../../json/errors.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from '../../json/limits.js';
import { type PlainScalars, parseYamlTree } from '../../json/parse-yaml.js';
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
import { readPlain, typeInYaml11 } from '../../json/yaml-scalars.js';
import { aboutFile, readUpTo } from '../files.js';
import { tell } from '../terminal.js';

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
    if (said.size < said.add(message).size && said.size <= 20) tell(`warning: ${path}: ${message}`);
  }
  const text = await aboutFile(path, () => {
    if (bytes.length > MAX_DOCUMENT_BYTES) throw tooLarge('as received');
    try {
      return decodeText(bytes);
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

export function readYaml(text: string, dialect?: PlainScalars): JsonObject {
  return text.trim() === ''
    ? EMPTY_OBJECT
    : requireObject(parseYamlTree(text, dialect).value ?? EMPTY_OBJECT);
}

export function readYamlDocuments(text: string, dialect: PlainScalars): JsonObject[] {
  let lines = 0;
  return text.split(/^(?=---(?:\s|$))/m).map((document) => {
    // Padded, so that an error has the line of the whole file.
    const value = readYaml('\n'.repeat(lines) + document, dialect);
    lines += document.split('\n').length - 1;
    return value;
  });
}

/** YAML 1.2 to the letter, as node-config has it: `010` is ten. */
export const yaml12: PlainScalars = (text) =>
  /^[-+]?0\d+$/.test(text) ? new JsonNumber(String(BigInt(text))) : undefined;

/** YAML 1.1, as SnakeYAML reads it for Spring and, with `y` and `n` too, Go's library for Helm. */
export function yaml11(booleans: RegExp): PlainScalars {
  return (text) => {
    if (booleans.test(text) && typeInYaml11(text)) return /^(?:y|on)/i.test(text);
    const [, sign, digits = ''] =
      /^([-+]?)(0b[01_]+|0x[\da-fA-F_]+|0[0-7_]+|[1-9][\d_]*)$/.exec(text) ?? [];
    const plain = digits.replaceAll('_', '').replace(/^0(?=\d)/, '0o');
    if (/^(?:0[box])?[\da-f]+$/i.test(plain) && plain !== '0b')
      return new JsonNumber(String((sign === '-' ? -1n : 1n) * BigInt(plain)));
    return /^0\d+$/.test(text) ? text : undefined;
  };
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

/** A list for each document; Spring parts those with `#---`. */
export function readProperties(text: string): [key: string, value: string][][] {
  return text
    .split(/^[#!]---[ \t]*$/m)
    .map((document) =>
      parseLines(document).flatMap((line) =>
        Array.isArray(line) ? [[line[0] ?? '', line[1] ?? ''] as [string, string]] : [],
      ),
    );
}

export function readDotenv({ text, note }: InputFile): JsonObject {
  const variables = new Map(Object.entries(parseDotenv(text)));
  const inValues = new Set(
    [...variables.values()].flatMap((value) => value.split('\n').map((line) => line.trim())),
  );
  for (const [index, line] of text
    .split('\n')
    .map((each) => each.trim())
    .entries()) {
    const name = /^(?:export\s+)?([\w.-]+)\s*[=:]/.exec(line)?.[1];
    const isRead =
      /^(?:#|$)/.test(line) ||
      variables.has(name ?? '') ||
      inValues.has(line) ||
      inValues.has(line.replace(/["'`][^"'`]*$/, ''));
    if (!isRead) note(`line ${index + 1} sets no variable, so it is left out`);
  }
  return variables;
}

function syntaxError(text: string, reason: string, line = 1, column = 1): JsonError {
  const before = text.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  return new JsonError(
    'syntax_error',
    reason,
    placeAt(text, Math.min(before + Math.max(column, 1) - 1, text.length)),
  );
}
