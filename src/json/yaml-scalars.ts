// The YAML 1.2 core schema, with numbers kept as text.

import { excerpt } from './errors.js';
import { internNumber, internString } from './intern.js';
import type { JsonValue } from './value.js';

/** A scalar's value, or why it is refused. */
export type ScalarReading = { readonly value: JsonValue } | { readonly refusal: string };

export type ScalarType = 'null' | 'bool' | 'int' | 'float' | 'str';

const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(\.\d*)?([eE][-+]?\d+)?$/;
const NOT_FINITE = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const LEADING_ZERO = /^[-+]?0\d+$/;

/** In the order in which a scalar without a tag is tried. */
const SPELLINGS: Record<ScalarType, (text: string) => boolean> = {
  null: (text) => /^(?:null|Null|NULL|~|)$/.test(text),
  bool: (text) => /^(?:true|True|TRUE|false|False|FALSE)$/.test(text),
  int: (text) => /^(?:[-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/.test(text),
  float: (text) => DECIMAL.test(text) || NOT_FINITE.test(text),
  str: () => true,
};
const TYPES = Object.keys(SPELLINGS).filter(isScalarType);

const YAML_1_1_BOOL = /^(?:[yYnN]|yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF)$/;
const YAML_1_1_NUMBERS = [
  /^[-+]?(?:0b[01_]+|0x[\da-fA-F_]+|\d[\d_]*)$/,
  /^[-+]?(?:\d[\d_]*\.|\.\d)[\d_]*(?:[eE][-+]\d+)?$/,
  /^[-+]?\d[\d_]*(?::[0-5]?\d){1,64}(?:\.[\d_]*)?$/,
];

export function isScalarType(name: string): name is ScalarType {
  return Object.hasOwn(SPELLINGS, name);
}

/** Reads a scalar that has neither quotes nor a tag. */
export function readPlain(text: string, declaresYaml11: boolean): ScalarReading {
  const type = TYPES.find((candidate) => SPELLINGS[candidate](text)) ?? 'str';
  if (declaresYaml11 && differsInYaml11(text, type)) {
    const advice = 'quote it, or remove the %YAML 1.1 line';
    return { refusal: `${excerpt(text)} means different things in YAML 1.1 and 1.2; ${advice}` };
  }
  return convert(text, type);
}

export function readTagged(text: string, type: ScalarType): ScalarReading {
  if (!SPELLINGS[type](text)) return { refusal: `${excerpt(text)} is not a valid !!${type}` };
  return convert(text, type);
}

/** What YAML 1.1 takes an unquoted text for, unless that is a string or null. */
export function typeInYaml11(text: string): 'boolean' | 'number' | undefined {
  if (YAML_1_1_BOOL.test(text)) return 'boolean';
  return YAML_1_1_NUMBERS.some((pattern) => pattern.test(text)) ? 'number' : undefined;
}

function differsInYaml11(text: string, type: ScalarType): boolean {
  if (type === 'str') return typeInYaml11(text) !== undefined;
  const wasNumber = typeInYaml11(text) === 'number';
  return (type === 'int' || type === 'float') && !wasNumber && !NOT_FINITE.test(text);
}

function convert(text: string, type: ScalarType): ScalarReading {
  if (type === 'str') return { value: internString(text) };
  if (type === 'null') return { value: null };
  if (type === 'bool') return { value: text.toLowerCase() === 'true' };
  if (NOT_FINITE.test(text)) {
    return { refusal: `${excerpt(text)} has no JSON form; quote it to keep it as text` };
  }
  if (LEADING_ZERO.test(text)) {
    const advice = 'quote it, drop the zero, or start an octal number with 0o';
    return { refusal: `${excerpt(text)} is ambiguous because of its leading zero; ${advice}` };
  }
  return { value: internNumber(toJsonNumber(text)) };
}

/** Changes only what JSON's grammar forbids: `+.5` is `0.5`, `1.` is `1.0`, `0x1F` is `31`. */
function toJsonNumber(text: string): string {
  const parts = DECIMAL.exec(text);
  if (parts === null) return BigInt(text).toString();
  const [, sign, whole = '', fraction = '', exponent = ''] = parts;
  return [
    sign === '-' ? '-' : '',
    whole.replace(/^0+/, '') || '0',
    fraction === '.' ? '.0' : fraction,
    exponent,
  ].join('');
}
