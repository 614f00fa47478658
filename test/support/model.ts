import semver from 'semver';
import { printJson } from '../../src/json/print.js';
import { JsonNumber } from '../../src/json/value.js';
import {
  Cases,
  canBeAbsent,
  ModelRefusal,
  modelFill,
  modelRead,
  spelledOut,
  Unfilled,
  varies,
} from './model-fill.js';

// The rules as plainly as they can be written, with node-semver selecting: no sharing, no
// indexes, nothing incremental. A state maps each id to its document, or to null if unpublished;
// `core@prod` to that overlay; `@prod` to the parent of that environment; `expressions` to whether they are on;
// `secrets` to a map of those, by names such as `core@prod k`; and `reveals` to whether outputs have their values.

export { ModelRefusal };

export function modelApply(before, changes) {
  const state = new Map(before);
  for (const { op, platform, version, versions, content, ...more } of changes) {
    const overlay = `${platform}@${more.environment}`;
    if (op === 'settings') state.set('expressions', more.expressions);
    if (op === 'secret') {
      const secrets = new Map(state.get('secrets'));
      const key = `${platform}@${more.environment ?? ''} ${more.name}`;
      if (more.value !== null) secrets.set(key, more);
      else if (!secrets.delete(key)) throw new ModelRefusal('no secret');
      state.set('secrets', secrets);
    }
    if (op === 'environment') state.set(`@${more.name}`, more.parent);
    if (op === 'overlay' && content) state.set(overlay, content);
    if (op === 'overlay' && !content && !state.delete(overlay))
      throw new ModelRefusal('no overlay');
    const id = `${platform}/${version}`;
    if (op === 'put') state.set(id, content);
    if (op === 'delete' && !state.delete(id)) throw new ModelRefusal(`no ${id}`);
    for (const listed of versions ?? []) {
      if (!state.has(`${platform}/${listed}`)) state.set(`${platform}/${listed}`, null);
    }
  }
  return state;
}

export function modelSelect(state, reference) {
  if (state.has(reference)) return reference;
  const [platform, selector = 'latest'] = reference.split('/');
  const published = [...state]
    .filter(([id, content]) => content && id.startsWith(`${platform}/`))
    .map(([id]) => id.split('/')[1]);
  const releases = published.filter((version) => !semver.prerelease(version));
  let candidates = published.filter((version) => semver.satisfies(version, selector));
  if (selector === 'latest') candidates = releases.length > 0 ? releases : published;
  else if (selector.includes('+')) candidates = [];
  const [highest] = semver.rsort(candidates);
  if (!highest) throw new ModelRefusal(`${reference} selects nothing`);
  return `${platform}/${highest}`;
}

/**
 * The text of every output, by id.
 *
 * @param overlaid Is given the ids in which an overlay takes part.
 */
export function modelOutputs(state, environment, overlaid = new Set(), ids = state.keys()) {
  const lineage = [];
  for (let name = environment; name; name = state.get(`@${name}`)) {
    if (lineage.includes(name) || !state.has(`@${name}`)) throw new ModelRefusal('bad parent');
    lineage.unshift(name);
  }
  const platformOf = (id) => id.split('/')[0];

  const secrets = state.get('secrets') ?? new Map();
  function secretOf(platform, name) {
    const keys = ['', ...lineage].map((each) => `${platform}@${each} ${name}`);
    const { tag = 'unset', value } = secrets.get(keys.findLast((key) => secrets.has(key))) ?? {};
    return state.get('reveals') && value !== undefined ? value : `***${platform}.${name}.${tag}***`;
  }

  function mergedOf(id, chain) {
    if (chain.includes(id)) throw new ModelRefusal('cycle');
    const output = resolve(state.get(id) ?? new Map(), undefined, [...chain, id], true);
    const isOwn = chain.length > 0 && platformOf(chain.at(-1)) === platformOf(id);
    if (isOwn || !state.get(id)) return output;
    const overlays = lineage.flatMap((name) => state.get(`${platformOf(id)}@${name}`) ?? []);
    const hasSecrets = lineage.some((name) =>
      [...secrets.keys()].some((key) => key.startsWith(`${platformOf(id)}@${name} `)),
    );
    if (overlays.length > 0 || hasSecrets) overlaid.add(chain[0] ?? id);
    return overlays.reduce(
      (below, overlay) => resolve(overlay, below, [...chain, id], true),
      output,
    );
  }

  function mentioned(mention, chain, isTop) {
    const [reference, pointer = ''] = mention.split('#');
    const merged = mergedOf(modelSelect(state, reference), chain);
    let value = isTop && reference === mention ? merged : modelFill(merged);
    for (const key of pointer.split('/').slice(1)) {
      value = Array.isArray(value) && /^\d$/.test(key) ? value[key] : memberOf(value, key);
      if (value === undefined || canBeAbsent(value)) throw new ModelRefusal(`no ${mention}`);
    }
    return value;
  }

  function resolveArray(array, inherited, chain) {
    const [by, secondBy] = array.filter(isSpread).flatMap((spread) => spread.get('@by') ?? []);
    const names = array.filter((item) => !isSpread(item)).map((item) => scalarAt(item, by));
    const named = names.filter((name) => name !== undefined);
    if (secondBy !== undefined || named.some((a, n) => named.findIndex((b) => equal(a, b)) < n))
      throw new ModelRefusal('ambiguous');

    const cells = array.flatMap((item) => {
      if (!isSpread(item)) return [{ own: item }];
      const mention = item.get('@extends').slice(3);
      const run = mention ? mentioned(mention, chain) : inherited;
      if (mention && !Array.isArray(run)) throw new ModelRefusal('no array');
      if (run instanceof Unfilled && run.isWhole) throw new ModelRefusal('a spread over one');
      if (run instanceof Cases) throw new ModelRefusal('a spread over cases');
      const nameOf = (each) => (item.has('@by') ? memberOf(each, by) : each);
      if (item.get('@unset')?.length && Array.isArray(run) && varies(run.map(nameOf)))
        throw new ModelRefusal('an item with cases');
      return (Array.isArray(run) ? run : [])
        .filter((each) => !item.get('@unset')?.some((name) => equal(name, nameOf(each))))
        .map((taken) => ({ taken }));
    });
    for (const cell of cells.filter((each) => 'own' in each)) {
      const name = scalarAt(cell.own, by);
      const twin =
        name !== undefined && cells.find(({ taken }) => equal(memberOf(taken, by), name));
      (twin || cell).result = resolve(cell.own, twin ? twin.taken : undefined, chain);
    }
    return cells
      .map(({ result, taken }) => (result === undefined ? taken : result))
      .filter((item) => item !== undefined);
  }

  function casesOf(written, chain, path) {
    const given = (value) => (value === undefined ? value : resolve(value, undefined, chain));
    const list = written.get('@when').map((each) => {
      const tests = each.get('if');
      return { tests, seed: tests.has('percent') && path, value: given(each.get('then')) };
    });
    return new Cases(list, given(written.get('@else')));
  }

  function resolve(value, inherited, chain, isTop = false, path = '') {
    if (Array.isArray(value)) return resolveArray(value, inherited, chain);
    if (!(value instanceof Map))
      return state.get('expressions')
        ? modelRead(value, (name) => secretOf(platformOf(chain.at(-1)), name))
        : value;
    if (state.get('expressions') && value.has('@when'))
      return merge(inherited, casesOf(value, chain, path));
    let result = new Map(inherited instanceof Map ? inherited : []);
    const mentions = [value.get('@extends') ?? []].flat();
    for (const mention of mentions) {
      if (mention.startsWith('...')) throw new ModelRefusal('a spread outside an array');
      const parent = mentioned(mention, chain, isTop);
      if (parent instanceof Map) result = merge(result, parent);
      else if (!isTop && value.size === 1 && mentions.length === 1) return parent;
      else throw new ModelRefusal('no object');
    }
    for (const key of value.get('@unset') ?? []) result.delete(key);
    for (const [key, own] of value) {
      if (key !== '@extends' && key !== '@unset')
        result.set(key, resolve(own, result.get(key), chain, false, `${path}/${key}`));
    }
    return result;
  }

  return new Map(
    [...ids]
      .filter((key) => key.includes('/'))
      .map((id) => [id, printJson(spelledOut(modelFill(mergedOf(id, []))))]),
  );
}

function merge(earlier, later) {
  if (canBeAbsent(later) && !(earlier instanceof Cases)) return new Cases(later.list, earlier);
  if (canBeAbsent(later)) {
    const textOf = (each) => printJson(spelledOut(new Cases([each])));
    const others = earlier.list.filter((each) => !later.list.map(textOf).includes(textOf(each)));
    return new Cases([...later.list, ...others], earlier.fallback);
  }
  if (!(earlier instanceof Map && later instanceof Map)) return later;
  const result = new Map(earlier);
  for (const [key, value] of later) result.set(key, merge(result.get(key), value));
  return result;
}

const memberOf = (value, key) => (value instanceof Map ? value.get(key) : undefined);
const isSpread = (item) => String(memberOf(item, '@extends')).startsWith('...');

function scalarAt(item, key) {
  const value = memberOf(item, key);
  return value instanceof Map || Array.isArray(value) ? undefined : value;
}

function equal(a, b) {
  if (a instanceof Unfilled || b instanceof Unfilled) return (a?.source ?? a) === (b?.source ?? b);
  if (a instanceof JsonNumber && b instanceof JsonNumber) return Number(a.text) === Number(b.text);
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, n) => equal(item, b[n]));
  if (a instanceof Map && b instanceof Map)
    return a.size === b.size && [...a].every(([key, value]) => equal(value, b.get(key)));
  return a === b;
}
