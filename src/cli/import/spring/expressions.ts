import { MAX_NESTING } from '../../../json/limits.js';

/** What `spring.config.activate.on-profile` says. */
export interface Expression {
  readonly profiles: readonly string[];
  holds(active: readonly string[]): boolean;
}

type Test = Expression['holds'];

/** Reads `prod & (eu | !us)`. Gives nothing if Spring would refuse it, as it does `a & b | c`. */
export function parseExpression(text: string): Expression | undefined {
  const tokens = (text.match(/[!&|()]|[^!&|()]+/g) ?? []).flatMap((token) => token.trim() || []);
  const profiles: string[] = [];
  let at = 0;

  function term(depth: number): Test | undefined {
    const token = tokens[at++];
    if (token === undefined || /^[&|)]/.test(token) || depth > MAX_NESTING) return undefined;
    if (token === '!') {
      const inner = term(depth + 1);
      return inner && ((active) => !inner(active));
    }
    if (token === '(') {
      const inner = terms(depth + 1);
      return tokens[at++] === ')' ? inner : undefined;
    }
    profiles.push(token);
    return (active) => active.includes(token);
  }

  function terms(depth: number): Test | undefined {
    const parts = [term(depth)];
    const operator = tokens[at] === '&' ? '&' : '|';
    while (tokens[at] === operator) {
      at++;
      parts.push(term(depth));
    }
    if (!parts.every((part) => part !== undefined)) return undefined;
    return (active) => parts[operator === '&' ? 'every' : 'some']((part) => part(active));
  }

  const holds = terms(0);
  return holds && at === tokens.length ? { profiles, holds } : undefined;
}
