import { checkExpressions, tallyExpressions } from '../expressions/check.js';
import { checkProof, tallyProof } from '../proof/check.js';
import { checkReaders, tallyReaders } from '../readers/check.js';

export const tallyTogether = (history) => ({
  ...tallyReaders(history),
  ...tallyProof(history),
  ...tallyExpressions(history.expressions),
});

export const checkTogether = (history) => [
  ...checkReaders(history),
  ...checkProof(history),
  ...checkExpressions(history.expressions),
  ...history.failures.map((failure) => `bad status: ${JSON.stringify(failure)}`),
];
