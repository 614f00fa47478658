import fc from 'fast-check';
import { maven } from '../../../src/versions/index.js';

const separator = fc.constantFrom('.', '.', '-', '-', '');
const part = fc.constantFrom('0', '0', '1', '2', 'a', 'alpha', 'RC', 'cr', 'ga', 'sp', 'jre');

/** From a tiny domain, thick with the zeros and qualifiers on which Maven's order has cycles. */
export const versionText = fc
  .tuple(
    fc.constantFrom('0', '1', '1', '1', 'v1'),
    fc.array(fc.tuple(separator, part), { maxLength: 4 }),
  )
  .map(([first, rest]) => first + rest.flat().join(''));

/** Well-formed ranges of up to three intervals between such bounds. */
export const rangeTextOf = (bound: fc.Arbitrary<string>) =>
  fc
    .record({
      bounds: fc.uniqueArray(bound, {
        minLength: 1,
        maxLength: 6,
        comparator: (a, b) => maven.compare(a, b) === 0,
      }),
      brackets: fc.array(fc.constantFrom('[]', '[)', '(]', '()'), { minLength: 4, maxLength: 4 }),
      startsOpen: fc.boolean(),
      endsOpen: fc.boolean(),
    })
    .map(({ bounds, brackets, startsOpen, endsOpen }) => {
      const ends = [...(startsOpen ? [''] : []), ...maven.sort(bounds)];
      const intervals = brackets.map(([open, close]) => {
        const [lower, upper] = ends.splice(0, 2);
        if (lower === undefined) return [];
        return upper === undefined && !endsOpen
          ? `[${lower}]`
          : `${open}${lower},${upper ?? ''}${close}`;
      });
      return intervals.flat().join(',');
    });
