import { mapTask, sortTask } from '../support/collections.js';
import { isPauseDue, type Task } from '../support/task.js';
import { isArray, isScalar, JsonNumber, type JsonValue, type Scalar, Spelled } from './value.js';

/** The same text for values that mean the same, whatever their key order or the spelling of numbers. */
export function* canonical(value: JsonValue): Task<string> {
  if (isScalar(value)) return canonicalScalar(value);
  const parts: string[] = [];
  const members = isArray(value)
    ? value.entries()
    : yield* sortTask(yield* mapTask(value, (member) => member), ([key]) => key);
  for (const [key, item] of members) {
    parts.push(`${isArray(value) ? '' : JSON.stringify(key)}:${yield* canonical(item)}`);
    if (isPauseDue()) yield;
  }
  return isArray(value) ? `[${parts}]` : `{${parts}}`;
}

/** Numbers are compared exactly, as their digits and a power of ten. */
export function canonicalScalar(value: Scalar): string {
  const plain = value instanceof Spelled ? value.text : value;
  if (!(value instanceof JsonNumber)) return JSON.stringify(plain);
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:[eE](.+))?$/.exec(value.text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  const power = Number(exponent) - fraction.length + digits.length - end;
  if (end === 0) return '0';
  return Number.isSafeInteger(power) ? `${sign}${digits.slice(0, end)}e${power}` : value.text;
}
