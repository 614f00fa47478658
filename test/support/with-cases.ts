import { ELSE, IF, THEN, WHEN } from '../../src/core/model/directives.js';

/** A value with cases, each given as its tests and what it gives. */
export function withCases(cases, fallback) {
  const list = cases.map(([tests, value]) => ({ [IF]: tests, [THEN]: value }));
  return { [WHEN]: list, ...(fallback !== undefined && { [ELSE]: fallback }) };
}
