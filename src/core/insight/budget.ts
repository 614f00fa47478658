import { formatSize } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { MAX_DERIVED_BYTES } from '../limits.js';

/** Gives a function that counts the bytes of a growing answer, and throws once there are too many. */
export function budgetFor(answer: string): (bytes: number) => void {
  let spent = 0;
  return (bytes) => {
    spent += bytes;
    if (spent <= MAX_DERIVED_BYTES) return;
    throw new StemmaError(
      'output_too_large',
      `${answer} would be larger than ${formatSize(MAX_DERIVED_BYTES)}`,
    );
  };
}
