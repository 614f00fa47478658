import type { Numeral } from '../numeral.js';
import { Scanner } from '../scanner.js';
import { MAX_NUMBER } from './version.js';

const MAX_DIGITS = String(MAX_NUMBER).length;

/** Holds every number it reads, those of a pre-release too, to Kong's limit. */
export class KongScanner extends Scanner {
  override numeralFrom(start: number): Numeral {
    // Converting a long run of digits takes more than linear time, so its length alone refuses it.
    const value = this.position - start > MAX_DIGITS ? Infinity : super.numeralFrom(start);
    if (value > MAX_NUMBER) this.fail(`a number cannot exceed ${MAX_NUMBER}`, start);
    return value;
  }
}
