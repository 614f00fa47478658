import { AdvisoryError } from './input/errors.js';
import { parseStrictly } from './input/json-text.js';
import { expected, isRecord, listOf, objectOf, type Shape, text } from './input/shape.js';
import type { AdvisoryRule } from './rules/rule.js';

const KEYS = ['id', 'reason', 'expires'];

const day: Shape<string> = (value) => {
  const written = text(value);
  if (/^\d{4}-\d\d-\d\d$/.test(written) && new Date(written).toJSON()?.startsWith(written))
    return written;
  throw expected('a day such as "2040-01-31"', value);
};

const entryShape = objectOf({ required: { id: text, reason: text }, optional: { expires: day } });

export type Ignore = ReturnType<typeof entryShape>;

/** @throws {JsonError | AdvisoryError} */
export function readIgnores(written: string): readonly Ignore[] {
  if (!/\S/.test(written)) return [];
  const entry: Shape<Ignore> = (value) => {
    // Under another key, an expiry would never come.
    const unknown = Object.keys(isRecord(value) ? value : {}).find((key) => !KEYS.includes(key));
    if (unknown !== undefined)
      throw new AdvisoryError(`unknown key; an entry has ${KEYS.join(', ')}`, [unknown]);
    return entryShape(value);
  };
  return listOf(entry)(parseStrictly(written));
}

export function hasLapsed({ expires }: Ignore): boolean {
  return typeof expires === 'string' && Date.parse(expires) <= Date.now();
}

/** By its id, or by an alias such as its CVE. */
export function isAbout({ id }: Ignore, rule: AdvisoryRule): boolean {
  return (
    rule.id === id || [rule.aliases].flat().some((alias) => (Object(alias).value ?? alias) === id)
  );
}
