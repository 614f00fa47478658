import { printJson } from './print.js';
import { isArray, isScalar, type JsonValue, type Scalar } from './value.js';

/** The start of a value's JSON text. It takes no longer for a huge value than for a small one. */
export function printBriefly(value: JsonValue, most: number): string {
  let text = '';
  const addScalar = (scalar: Scalar) => {
    text += printJson(typeof scalar === 'string' ? scalar.slice(0, most) : scalar);
  };
  function add(part: JsonValue): void {
    if (isScalar(part)) {
      addScalar(part);
      return;
    }
    let separator = '';
    text += isArray(part) ? '[' : '{';
    for (const [key, member] of isArray(part) ? part.entries() : part) {
      if (text.length > most) return;
      text += separator;
      if (typeof key === 'string') {
        addScalar(key);
        text += ': ';
      }
      add(member);
      separator = ', ';
    }
    text += isArray(part) ? ']' : '}';
  }
  add(value);
  return text.length > most ? `${text.slice(0, most)}…` : text;
}
