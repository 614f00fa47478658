// Checks parsed JSON where it lies, without copying. A JSON Schema validator takes longer to load
// and compile than a whole scan.

import { isNearMiss } from '../../support/near-miss.js';
import { quote } from '../../support/text.js';
import { AdvisoryError } from './errors.js';

/** Gives back the value as a `T`, or throws. Keys that it does not know are added to `ignored`. */
export type Shape<T> = (value: unknown, ignored?: Set<string>) => T;

type Fields = Readonly<Record<string, Shape<unknown>>>;
type Checked<F extends Fields> = { readonly [Key in keyof F]: ReturnType<F[Key]> };

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function expected(what: string, value: unknown): AdvisoryError {
  return new AdvisoryError(`expected ${what}, found ${describe(value)}`);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value, 60);
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  return isRecord(value) ? 'an object' : String(value);
}

export const anything: Shape<unknown> = (value) => value;

export const anyText: Shape<string> = (value) => {
  if (typeof value !== 'string') throw expected('text in quotes', value);
  return value;
};

export const text: Shape<string> = (value) => {
  if (value === '') throw new AdvisoryError('the text is empty');
  return anyText(value);
};

export function oneOf<const Word extends string>(words: readonly Word[]): Shape<Word> {
  return (value) => {
    if (words.includes(value as Word)) return value as Word;
    throw expected(words.map((word) => quote(word)).join(' or '), value);
  };
}

export function listOf<Item>(item: Shape<Item>, { atLeast = 0 } = {}): Shape<readonly Item[]> {
  return (value, ignored) => {
    if (!Array.isArray(value) || value.length < atLeast) {
      throw expected(atLeast > 0 ? 'a list of one or more' : 'a list', value);
    }
    let index = 0;
    try {
      for (; index < value.length; index++) item(value[index], ignored);
    } catch (error) {
      throw error instanceof AdvisoryError ? error.within(index) : error;
    }
    return value;
  };
}

interface Keys<Required, Optional> {
  readonly required: Required;
  /** These may be `null` too, which is how Go writes what is absent. */
  readonly optional: Optional;
  /** Keys that decide what is reported. A misspelling of one is refused, not ignored. */
  readonly vital?: readonly (string & (keyof Required | keyof Optional))[];
}

export function objectOf<Required extends Fields, Optional extends Fields>({
  required,
  optional,
  vital = [],
}: Keys<Required, Optional>) {
  const needed = Object.keys(required);
  const fields = new Map(
    Object.entries({ ...required, ...optional }).map(([key, shape]) => [
      key,
      { shape, isRequired: needed.includes(key) },
    ]),
  );

  return (value: unknown, ignored?: Set<string>) => {
    if (!isRecord(value)) throw expected('an object', value);
    let found = 0;
    for (const key in value) {
      const field = fields.get(key);
      const member = value[key];
      try {
        if (field === undefined) passOver(key, vital, ignored);
        else if (member !== null || field.isRequired) field.shape(member, ignored);
      } catch (error) {
        throw error instanceof AdvisoryError ? error.within(key) : error;
      }
      if (field?.isRequired) found++;
    }
    if (found < needed.length) {
      throw new AdvisoryError(`the key "${needed.find((name) => !(name in value))}" is missing`);
    }
    return value as Checked<Required> & {
      readonly [Key in keyof Optional]?: Checked<Optional>[Key] | null;
    };
  };
}

function passOver(key: string, vital: readonly string[], ignored?: Set<string>): void {
  const meant = vital.find((known) => isNearMiss(key, known));
  if (meant) throw new AdvisoryError(`unknown key; did you mean "${meant}"?`);
  ignored?.add(key);
}
