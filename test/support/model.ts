import semver from 'semver';
import { printJson } from '../../src/json/print.js';

// The rules as plainly as they can be written, with node-semver selecting: no sharing, no
// indexes, nothing incremental. A state maps each id to its document, or to null if unpublished.

export class ModelRefusal extends Error {}

export function modelApply(before, changes) {
  const state = new Map(before);
  for (const { op, platform, version, versions, content } of changes) {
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

/** The text of every output, by id. */
export function modelOutputs(state) {
  function outputOf(id, chain) {
    if (chain.includes(id)) throw new ModelRefusal('cycle');
    return resolve(state.get(id) ?? new Map(), undefined, [...chain, id]);
  }

  function resolve(value, inherited, chain) {
    if (Array.isArray(value)) return value.map((item) => resolve(item, undefined, chain));
    if (!(value instanceof Map)) return value;
    let result = new Map(inherited instanceof Map ? inherited : []);
    for (const reference of [value.get('@extends') ?? []].flat()) {
      result = merge(result, outputOf(modelSelect(state, reference), chain));
    }
    for (const key of value.get('@unset') ?? []) result.delete(key);
    for (const [key, own] of value) {
      if (key !== '@extends' && key !== '@unset')
        result.set(key, resolve(own, result.get(key), chain));
    }
    return result;
  }

  return new Map([...state.keys()].map((id) => [id, printJson(outputOf(id, []))]));
}

function merge(earlier, later) {
  if (!(earlier instanceof Map && later instanceof Map)) return later;
  const result = new Map(earlier);
  for (const [key, value] of later) result.set(key, merge(result.get(key), value));
  return result;
}
