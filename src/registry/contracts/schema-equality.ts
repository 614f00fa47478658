import type { Ajv, FuncKeywordDefinition } from 'ajv';
import { sortBy } from '../../support/collections.js';

/** The same text for values that JSON Schema calls equal. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = sortBy(Object.entries(value), ([key]) => key);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`)}}`;
}

function oneOf(allowed: readonly unknown[]): (data: unknown) => boolean {
  const texts = new Set(allowed.map(canonical));
  return (data) => texts.has(canonical(data));
}

const KEYWORDS: readonly (FuncKeywordDefinition & { keyword: string })[] = [
  {
    keyword: 'const',
    compile: (value) => oneOf([value]),
  },
  {
    keyword: 'enum',
    compile: oneOf,
  },
  {
    keyword: 'uniqueItems',
    type: 'array',
    compile: (isWanted) => (items) =>
      !isWanted || new Set(items.map(canonical)).size === items.length,
  },
];

/** Ajv's own comparison takes the keys `constructor`, `toString` and `valueOf` for methods. */
export function compareAsData(ajv: Pick<Ajv, 'addKeyword' | 'removeKeyword'>): void {
  for (const definition of KEYWORDS) {
    ajv.removeKeyword(definition.keyword);
    ajv.addKeyword({ ...definition, errors: false });
  }
}
