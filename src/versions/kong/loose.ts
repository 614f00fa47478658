import { isPast } from '../algebra/cut.js';
import type { Ordering } from '../algebra/order.js';
import { type Condition, type Operator, parseConditions } from './conditions.js';
import { releaseOf } from './neighbours.js';
import { operandOf } from './parse-range.js';
import { compareLoosely, type KongVersion, precedence } from './version.js';

const ACCEPTED: Readonly<Record<Operator, readonly Ordering[]>> = {
  '<': [-1],
  '<=': [-1, 0],
  '==': [0],
  '>=': [0, 1],
  '>': [1],
  '!=': [-1, 1],
};

/**
 * Kong's own matching. It tells `1.2.3` from `1.2.3.0`, which are equal, so what it admits is no
 * set of intervals: each condition is tested in turn.
 */
export function looseMatcher(range: string): (version: KongVersion) => boolean {
  const alternatives = parseConditions(range);
  return (version) => {
    const release = releaseOf(version);
    const holds = (condition: Condition) =>
      ACCEPTED[condition.operator].includes(compareToOperand(release, condition));
    return alternatives.some((conditions) => conditions.every(holds));
  };
}

function compareToOperand(version: KongVersion, condition: Condition): Ordering {
  if ('version' in condition) return compareLoosely(version, condition.version);
  const { from, to } = operandOf(condition);
  if (isPast(precedence, version, to)) return 1;
  return isPast(precedence, version, from) ? 0 : -1;
}
