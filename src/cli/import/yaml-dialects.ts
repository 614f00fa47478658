// How other tools' YAML libraries differ from ours.

import type { Dialect } from '../../json/parse-yaml.js';
import { isScalar, JsonNumber, type JsonValue, textOf } from '../../json/value.js';

const TRUE = /^(?:yes|Yes|YES|on|On|ON|true|True|TRUE)$/;
const FALSE = /^(?:no|No|NO|off|Off|OFF|false|False|FALSE)$/;
/** Left to our own reader, which takes the first kind for null and refuses the rest. */
const NULL_OR_NOT_FINITE = /^(?:~|null|Null|NULL||[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/;

/** YAML 1.2 to the letter, as node-config has it: `010` is ten. */
export const YAML_1_2: Dialect = {
  scalar: (text) => (/^[-+]?0\d+$/.test(text) ? decimal(text) : undefined),
};

/** Go's library, which Helm uses. */
export const GO_YAML: Dialect = {
  scalar: goScalar,
  key(text) {
    const value = goScalar(text);
    if (!(value instanceof JsonNumber)) return typeof value === 'boolean' ? String(value) : text;
    return /[.eE]/.test(value.text) ? String(Number(value.text)) : value.text;
  },
  laterWins: true,
};

function goScalar(text: string): JsonValue | undefined {
  if (NULL_OR_NOT_FINITE.test(text)) return undefined;
  if (TRUE.test(text) || /^[yY]$/.test(text)) return true;
  if (FALSE.test(text) || /^[nN]$/.test(text)) return false;
  // After a leading dot, an underscore can stand only between two digits.
  const bare = text.replace(/^[-+\d]/.test(text) ? /_/g : /(?<=\d)_(?=\d)/g, '');
  const whole = /^[-+]?(?:0b[01]+|0o?[0-7]+|0x[\da-f]+)$/i.test(bare) ? integer(bare) : undefined;
  if (whole !== undefined && whole >= -(2n ** 63n) && whole < 2n ** 64n)
    return new JsonNumber(String(whole));
  return (Number.isFinite(Number(bare)) && decimal(bare)) || text;
}

/** SnakeYAML, as Spring Boot sets it up. A key that is no text gets brackets. */
export const SNAKE_YAML: Dialect = {
  scalar: snakeScalar,
  key(text) {
    const value = snakeScalar(text) ?? text;
    return typeof value !== 'string' && isScalar(value) ? `[${textOf(value)}]` : text;
  },
};

function snakeScalar(text: string): JsonValue | undefined {
  if (NULL_OR_NOT_FINITE.test(text)) return undefined;
  if (TRUE.test(text) || FALSE.test(text)) return TRUE.test(text);
  const bare = text.replaceAll('_', '');
  if (
    /^[-+]?(?:0b_*[01][01_]*|0_*[0-7][0-7_]*|0x_*[\da-fA-F][\da-fA-F_]*|0|[1-9][\d_]*)$/.test(text)
  )
    return new JsonNumber(String(integer(bare)));
  if (/^[-+]?(?:[1-9][\d_]*(?::[0-5]?\d)+|\d[\d_]*(?::[0-5]?\d)+\.[\d_]*)$/.test(text)) {
    const [, sign, digits = '', fraction = ''] = /^([-+]?)([^.]*)(.*)$/.exec(bare) ?? [];
    const whole = digits.split(':').reduce((sum, part) => sum * 60n + BigInt(part), 0n);
    return decimal(`${sign}${whole}${fraction}`);
  }
  const isFloat = /^[-+]?(?:\d[\d_]*(?:\.[\d_]*|(?=[eE]))|\.[\d_]+)(?:[eE][-+]?\d+)?$/.test(text);
  return (isFloat && decimal(bare)) || text;
}

/** In any base. A leading zero means octal. */
function integer(text: string): bigint {
  const size = BigInt(text.replace(/^[-+]/, '').replace(/^0(?=\d)/, '0o'));
  return text.startsWith('-') ? -size : size;
}

/** It keeps the digits, and changes only what JSON's grammar forbids. */
function decimal(text: string): JsonNumber | undefined {
  const [all, sign, whole = '', fraction, exponent = ''] = DECIMAL.exec(text) ?? [];
  if (all === undefined) return undefined;
  const point = fraction === undefined ? '' : `.${fraction || '0'}`;
  return new JsonNumber(
    (sign === '-' ? '-' : '') + (whole.replace(/^0+/, '') || '0') + point + exponent,
  );
}
