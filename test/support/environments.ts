import fc from 'fast-check';
import { composedEdits, composedFamilies } from './composed.js';
import { edited, objects, putsOf } from './edits.js';
import { histories, objectIn, PLATFORMS } from './generate.js';
import { ModelRefusal, modelOutputs, modelSelect } from './model.js';

const NAMES = ['dev', 'prod', 'prod-eu'];
const START = [
  { op: 'environment', name: 'prod' },
  { op: 'environment', name: 'prod-eu', parent: 'prod' },
];
const change = (fields) => fc.record(fields, { noNullPrototype: true });
const name = fc.constantFrom(...NAMES);
const declaration = change({
  op: fc.constant('environment'),
  name,
  parent: fc.option(name, { nil: undefined }),
});

function overlayOn(platform, content) {
  const fields = {
    platform: fc.constant(platform),
    environment: name,
    content: fc.option(content),
  };
  return change({ op: fc.constant('overlay'), ...fields });
}

/** Puts some of these changes into the commits, and others between them. */
function mixedWith(commits, overlays) {
  const extra = fc.oneof(...overlays, ...overlays, declaration);
  const extras = fc.array(fc.tuple(fc.option(extra), fc.boolean()), {
    minLength: 30,
    maxLength: 30,
  });
  return fc.tuple(commits, extras).map(([[first, ...rest], more]) => [
    [...first, ...START],
    ...rest.flatMap((changes, n) => {
      const [one, isApart] = more[n];
      if (!one) return [changes];
      return isApart ? [[one], changes] : [[...changes, one]];
    }),
  ]);
}

/** Versions that come, go and move ranges. */
export function overlaidHistories(length) {
  return mixedWith(
    histories(length),
    PLATFORMS.map((platform) => overlayOn(platform, objectIn(platform, 0))),
  );
}

/** Small edits of a family with parts and spreads, which a cascade passes down without building. */
export function overlaidEdits(length) {
  const edits = fc.array(fc.tuple(fc.nat(2), composedEdits), { maxLength: length, size: 'max' });
  const commits = fc
    .tuple(composedFamilies(5), edits)
    .map(([documents, all]) => [
      putsOf(documents.entries()),
      ...all.map(([n, edit]) => putsOf([[n, edited(documents[n], edit)]])),
    ]);
  const plain = composedEdits.map((edit) => edited(new Map(), edit));
  const heir = composedFamilies(3).map((documents) => documents[2]);
  return mixedWith(commits, [
    overlayOn('p0', plain),
    overlayOn('p1', objects(1)),
    overlayOn('p2', heir),
    overlayOn('p3', plain),
  ]);
}

/** By environment, with '' for plain: every output, and the ids in which an overlay takes part. */
export function modelViews(state) {
  for (const [key, content] of state) {
    const [platform, environment] = key.split('@');
    if (!platform || !environment) continue;
    if (!state.has(`@${environment}`)) throw new ModelRefusal('no environment');
    for (const reference of referencesIn(content)) {
      if (reference.split('/')[0] === platform) throw new ModelRefusal('its own platform');
      modelSelect(state, reference);
    }
  }
  const names = [...state.keys()].filter((key) => key[0] === '@').map((key) => key.slice(1));
  return new Map(
    ['', ...names.sort()].map((each) => {
      const overlaid = new Set();
      const outputs = modelOutputs(state, each, overlaid);
      const revealed = state.has('secrets')
        ? modelOutputs(new Map([...state, ['reveals', true]]), each)
        : outputs;
      return [each, { outputs, revealed, overlaid }];
    }),
  );
}

function referencesIn(value) {
  if (Array.isArray(value)) return value.flatMap(referencesIn);
  if (!(value instanceof Map)) return [];
  const own = [value.get('@extends') ?? []].flat().map((text) => text.replace(/^\.\.\.|#.*/g, ''));
  return [...own.filter(Boolean), ...[...value.values()].flatMap(referencesIn)];
}

export const seenIn = (environment, id) => (environment ? id.replace('/', `@${environment}/`) : id);

/** `changed` and `reached`, and by environment the plain ids whose output there changed. */
export function modelResult(before, after) {
  const [listed, differing] = [[], new Map()];
  for (const [environment, now] of after) {
    const was = before.get(environment);
    const differs = (views) => (id) =>
      views?.outputs.get(id) !== now.outputs.get(id) ||
      views?.revealed.get(id) !== now.revealed.get(id);
    const ids = [...new Set([...before.get('').outputs.keys(), ...now.outputs.keys()])];
    const isOverlaid = (id) => was?.overlaid.has(id) || now.overlaid.has(id);
    // In a new environment, what a plain id stands for does not count as having appeared.
    const changed = ids.filter((id) =>
      differs(was ?? (isOverlaid(id) ? undefined : before.get('')))(id),
    );
    differing.set(environment, changed);
    if (environment)
      listed.push(...changed.filter(isOverlaid).map((id) => seenIn(environment, id)));
  }
  const reached = [...differing].filter(([environment, ids]) => environment && ids.length > 0);
  return {
    changed: [...differing.get('').sort(), ...listed.sort()],
    reached: reached.map(([each]) => each),
    differing,
  };
}
