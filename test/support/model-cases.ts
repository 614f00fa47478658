import fc from 'fast-check';
import semver from 'semver';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { modelOutputs } from './model.js';
import { bucket } from './proposals.js';
import { odds, pick } from './templated.js';

// Conditions as plainly as they can be written: for one reader, each `@when` of each document is
// replaced by its value, or dropped. What is left is a store with no conditions.

const TESTS = [
  { version: '<1.1.0' },
  { version: '>=1.1.0 <2.0.0' },
  { version: '>=1.1.0' },
  { country: 'DE' },
  { country: { not: ['de'] } },
  { reader: 'ann' },
  { reader: { not: 'ann' }, version: '>=2.0.0' },
  { country: ['DE'], version: '<1.1.0' },
];
const PARTIAL = [{ percent: 50 }, { percent: 50, country: 'DE' }];
/** Only these have a `percent`, so that a few readers meet them in every way. */
const SEEDS = ['/s', '/t'];

/** Now and then, gives a value cases. */
export function cased(value, use = 'any', mayBePartial = false) {
  const tests = pick(...TESTS, ...(mayBePartial ? PARTIAL : [])).map(fromPlain);
  const one = fc.tuple(tests, value).map(
    ([asked, given]) =>
      new Map([
        ['if', asked],
        ['then', given],
      ]),
  );
  const fallback =
    use === 'needed' ? value.map((each) => [each]) : fc.array(value, { maxLength: 1 });
  const conditional = fc
    .tuple(fc.array(one, { minLength: 1, maxLength: 3 }), fallback)
    .map(([list, others]) => new Map([['@when', list], ...others.map((each) => ['@else', each])]));
  return odds([1, value], [1, conditional]);
}

function placeOf(seed, { reader, bucket: drawn }) {
  if (reader !== undefined) return bucket(seed, reader) / 100;
  return drawn === undefined ? Number.NaN : (drawn + bucket(seed, '')) % 100;
}

/** One of each kind that the seeds tell apart. */
function distinct(askers) {
  const kindOf = (asker) => SEEDS.map((seed) => placeOf(seed, asker) < 50).join();
  return [...new Map(askers.map((asker) => [kindOf(asker), asker])).values()];
}

const hundred = [...Array(100).keys()];

/** Every reader that the generated tests can tell from another. */
export const EVERY_READER = [
  {},
  { reader: 'ann' },
  ...distinct(hundred.map((n) => ({ reader: `r${n}` }))),
  ...distinct(hundred.map((n) => ({ bucket: n }))),
].flatMap((asker) =>
  ['1.0.5', '1.1.0', '2.0.0'].flatMap((version) =>
    [undefined, 'De', 'FR'].map((country) => ({ ...asker, context: { version, country } })),
  ),
);

function passes(tests, seed, asker) {
  const given = { ...asker.context, reader: asker.reader };
  return Object.entries(tests).every(([name, wanted]) => {
    if (name === 'percent') return placeOf(seed, asker) < wanted;
    if (given[name] === undefined) return false;
    if (name === 'version')
      return semver.satisfies(given[name], wanted, { includePrerelease: true });
    const fold = (text) => (name === 'reader' ? text : text.toLowerCase());
    return (
      [wanted.not ?? wanted].flat().map(fold).includes(fold(given[name])) !==
      'not' in Object(wanted)
    );
  });
}

/** A document as one reader has it. */
export function chosen(value, asker, path = '') {
  if (!(value instanceof Map)) return value;
  if (value.has('@when')) {
    const winner = value.get('@when').find((each) => passes(toPlain(each.get('if')), path, asker));
    return winner ? winner.get('then') : value.get('@else');
  }
  const members = [...value].map(([key, member]) => [key, chosen(member, asker, `${path}/${key}`)]);
  return new Map(members.filter(([, member]) => member !== undefined));
}

/** By id, the text of each of these outputs for one reader. */
export function modelOutputsFor(state, asker, environment, ids) {
  const isChosen = (key) => state.get('expressions') && key !== 'secrets';
  const own = [...state].map(([key, value]) => [key, isChosen(key) ? chosen(value, asker) : value]);
  return modelOutputs(new Map(own), environment, undefined, ids);
}
