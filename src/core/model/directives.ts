import { canonicalScalar } from '../../json/canonical.js';
import { parsePointer } from '../../json/pointer.js';
import { isObject, isScalar, type JsonObject, type Slot } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';

export const EXTENDS = '@extends';
export const UNSET = '@unset';
export const BY = '@by';
export const SPREAD = '...';

// These are directives only where expressions are on.
export const WHEN = '@when';
export const ELSE = '@else';
export const IF = 'if';
export const THEN = 'then';

export const NOTHING: readonly string[] = [];

/** The references or keys that a checked directive names. */
export function directiveOf(object: JsonObject, key: string): readonly string[] {
  const value = object.get(key) ?? NOTHING;
  return typeof value === 'string' ? [value] : (value as readonly string[]);
}

/** A mention is a reference as it is written in a document: it may end in `#` and a part. */
export function splitMention(mention: string): [reference: string, part: readonly string[]] {
  const hash = mention.indexOf('#');
  if (hash < 0) return [mention, NOTHING];
  const pointer = mention.slice(hash + 1);
  const part = parsePointer(pointer);
  if (part) return [mention.slice(0, hash), part];
  const message = `after "#" comes a JSON Pointer, such as "/db/host", and ${quote(pointer)} is not one`;
  throw new StemmaError('invalid_directive', message);
}

/** If an item is a spread, what follows its dots: a mention or, for the inherited items, nothing. */
export function spreadOf(item: Slot): string | undefined {
  const text = isObject(item) ? item.get(EXTENDS) : undefined;
  return typeof text === 'string' && text.startsWith(SPREAD)
    ? text.slice(SPREAD.length)
    : undefined;
}

/** The key by which an array's items are identified, if one of its spreads names one. */
export function identifyingKey(items: readonly Slot[]): string | undefined {
  const spread = items.find(
    (item) => spreadOf(item) !== undefined && (item as JsonObject).get(BY) !== undefined,
  );
  return (spread as JsonObject | undefined)?.get(BY) as string | undefined;
}

export function identityOf(item: Slot, key: string): string | undefined {
  const value = isObject(item) ? item.get(key) : undefined;
  return value !== undefined && isScalar(value) ? canonicalScalar(value) : undefined;
}
