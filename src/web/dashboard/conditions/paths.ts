import { splitAtCases } from '../../../core/conditions/written.js';
import { ELSE, IF } from '../../../core/model/directives.js';

/** Dotted, and with a place among cases in words: `maps.isOn (case 2, country)`. */
export function describePath(path: readonly string[]): string {
  const [outer, [directive, index, , subject]] = splitAtCases(path);
  const name = outer.join('.');
  if (directive === undefined) return name;
  if (directive === ELSE) return `${name} (otherwise)`;
  if (index === undefined) return `${name} (cases)`;
  const isTest = path[outer.length + 2] === IF && subject !== undefined;
  return `${name} (case ${Number(index) + 1}${isTest ? `, ${subject}` : ''})`;
}
