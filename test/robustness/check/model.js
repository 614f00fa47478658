// The rules that the schedule uses, sharing no code with the product. A state maps ids to documents.
import semver from 'semver';

class Refusal extends Error {}

export const idOf = ({ platform, version, environment }) =>
  environment ? `${platform}@${environment}` : `${platform}/${version}`;

export function apply(before, changes) {
  const state = new Map(before);
  for (const change of changes) {
    if (change.content) state.set(idOf(change), change.content);
    else state.delete(idOf(change));
  }
  return state;
}

/** Why these changes must be refused, if they must. */
export function objection(state, changes) {
  const missing = changes.find((change) => change.op === 'delete' && !state.has(idOf(change)));
  if (missing) return `there is no ${idOf(missing)} to delete`;
  try {
    outputsOf(apply(state, changes));
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

export function select(ids, reference) {
  const [platform, selector] = reference.split('/');
  const versions = ids.filter((id) => id.startsWith(`${platform}/`)).map((id) => id.split('/')[1]);
  const version = semver.maxSatisfying(versions, selector === 'latest' ? '*' : selector);
  return version && idOf({ platform, version });
}

/** The text of every output, by id. */
export function outputsOf(state, environment) {
  const ids = [...state.keys()].filter((id) => id.includes('/'));
  function outputOf(id, chain) {
    if (chain.includes(id)) throw new Refusal(`${id} inherits from itself`);
    const { '@extends': references = [], ...own } = state.get(id);
    const inherited = references.map((reference) => {
      const parent = select(ids, reference.includes('/') ? reference : `${reference}/latest`);
      if (!parent) throw new Refusal(`${reference} selects nothing`);
      return outputOf(parent, [...chain, id]);
    });
    const overlay = state.get(`${id.split('/')[0]}@${environment}`) ?? {};
    return [...inherited, own, overlay].reduce(merge, {});
  }
  return Object.fromEntries(ids.map((id) => [id, JSON.stringify(outputOf(id, []))]));
}

function merge(earlier, later) {
  if (typeof earlier !== 'object' || typeof later !== 'object') return later;
  const merged = Object.entries(later).map(([key, value]) => [key, merge(earlier[key], value)]);
  return { ...earlier, ...Object.fromEntries(merged) };
}
