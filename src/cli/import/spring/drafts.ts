// Spring's layers as documents and overlays.
//
// Spring lets a profile's shared file override a service's own, but here a service's document beats an
// overlay on what it extends. So a service's overlay repeats such values. It also keeps those that equal
// the base's, since they still override an earlier profile.

import { EXTENDS } from '../../../core/model/directives.js';
import { objectOf, type Setting } from '../../../core/spring/settings.js';
import { equal } from '../../../json/equal.js';
import { isObject, type JsonObject } from '../../../json/value.js';
import { runAtOnce } from '../../../support/task.js';
import { listSome } from '../../../support/text.js';
import { tell } from '../../terminal.js';
import { mergeAll, overlayBetween } from '../overlay.js';
import type { Draft } from '../tool.js';
import { type Layer, requireWholeLists, spellAlike } from './layers.js';
import { Application, type Loaded } from './load.js';

type Flat = ReadonlyMap<string, Setting>;

/** What a document or an overlay does to what lies beneath it. */
interface Change {
  readonly written: Flat;
  readonly removed: readonly string[];
}

/** What a platform has, plain or in one environment. */
type State = Loaded & Change;

const NOTHING: Flat = new Map();

/** @param shared For a repository, the reference by which its services extend the shared platform. */
export function draftsOf(layers: readonly Layer[], shared?: string): Draft[] {
  const applications = applicationsOf(layers);
  // One application's plain output is that of the profile `default`. A repository's has no profile, so
  // that no overlay has to take back what `default` sets.
  const fallback = shared ? [] : ['default'];
  const named = [...applications.values()].flatMap((application) => application.profiles);
  const profiles = [...new Set(named)].filter((name) => !fallback.includes(name));
  const toObject = shaperFor([...applications.values()].flatMap((each) => each.layers));
  const common = new Map<string | undefined, State>();
  const used = new Set<Layer['conditions']>();
  const drafts: Draft[] = [];

  for (const [service, application] of applications) {
    const states = service === undefined ? common : new Map<string | undefined, State>();
    for (const environment of [undefined, ...profiles]) {
      const loaded = application.load(environment === undefined ? [] : [environment], fallback);
      const base = states.get(undefined);
      const parent = service === undefined ? undefined : common.get(environment);
      const beneath = changed(parent?.settings ?? NOTHING, base);
      const isNew = (layer: Layer) => !base?.layers.includes(layer);
      // Only an overlay's value counts as the profile's own when profiles are stacked.
      const isInherited = (name: string) =>
        base ? parent?.written.has(name) && !base.written.has(name) : true;
      const change = changeBetween(beneath, loaded, (name, layer) => {
        return isNew(layer) && (layer.service === service || !isInherited(name));
      });
      states.set(environment, { ...loaded, ...change });

      const own = loaded.layers.filter((layer) => isNew(layer) && layer.service === service);
      const output = toObject(loaded.settings);
      const reference = new Map(parent && !base ? [[EXTENDS, shared as string]] : []);
      const difference = overlayBetween(toObject(beneath), output, shared === undefined);
      drafts.push({
        service,
        environment,
        output,
        content: mergeAll([reference, toObject(change.written), difference]),
        inputs: [...new Set(own.map(({ input }) => input))],
        comments: own.flatMap(({ comments }) => comments),
      });
      for (const { conditions } of loaded.layers) used.add(conditions);
    }
    if (service !== undefined || applications.size === 1)
      warnOfPairs(service ?? 'this application', application, states);
  }
  // Spring drops these as soon as any profile is active, but an environment starts from the plain output.
  const underAnyProfile = applications.get(undefined)?.load(['another profile']).layers;
  for (const layer of common.get(undefined)?.layers ?? [])
    if (!underAnyProfile?.includes(layer) && layer.settings.size > 0)
      layer.input.note(
        `what the profile default sets (${listSome([...layer.settings.keys()], 3)}) also applies in each environment that these files do not name; add an empty file for such a profile`,
      );
  for (const { input, conditions, settings } of layers)
    if (!used.has(conditions) && settings.size > 0)
      input.note(
        `the document with ${listSome([...settings.keys()], 3)} is left out, as no single profile makes it apply`,
      );
  return drafts;
}

/** By service. The first has only the shared layers. */
function applicationsOf(layers: readonly Layer[]): Map<string | undefined, Application> {
  const layersOf = (name: string | undefined) => layers.filter(({ service }) => service === name);
  const services = new Set([undefined, ...layers.map(({ service }) => service)]);
  return new Map(
    Array.from(services, (service) => {
      const own = spellAlike([...new Set([undefined, service])].flatMap(layersOf));
      requireWholeLists(own);
      return [service, new Application(own)];
    }),
  );
}

/** All documents must nest a name in the same way, or one would hide another's members. */
function shaperFor(layers: readonly Layer[]): (settings: Flat) => JsonObject {
  const valued = new Set<string>();
  for (const { settings } of layers)
    for (const [name, { value }] of settings) if (!isObject(value)) valued.add(name);
  return (settings) => runAtOnce(objectOf(settings, (name) => valued.has(name)));
}

/** @param isKept Whether to write a setting even if it equals the one beneath. */
function changeBetween(
  beneath: Flat,
  { settings }: Loaded,
  isKept: (name: string, layer: Layer) => boolean,
): Change {
  const written = [...settings].filter(
    ([name, { layer, value }]) => isKept(name, layer) || !equal(beneath.get(name)?.value, value),
  );
  return {
    written: new Map(written),
    removed: [...beneath.keys()].filter((name) => !settings.has(name)),
  };
}

function changed(beneath: Flat, change: Change | undefined): Flat {
  const settings = new Map([...beneath, ...(change?.written ?? [])]);
  for (const name of change?.removed ?? []) settings.delete(name);
  return settings;
}

/** Environments are stacked in the order asked for. Spring does that only with the files of profiles. */
function warnOfPairs(
  subject: string,
  application: Application,
  states: ReadonlyMap<string | undefined, State>,
): void {
  const base = states.get(undefined) as State;
  const profiles = [...states].filter(([name]) => name !== undefined && name !== 'default');
  const faults: string[] = [];
  for (const [later, top] of profiles) {
    const change = changeBetween(base.settings, top, (_, layer) => !base.layers.includes(layer));
    for (const [earlier, { settings }] of profiles.filter(([name]) => name !== later)) {
      const spring = application.load([earlier, later] as string[]);
      const { written, removed } = changeBetween(changed(settings, change), spring, () => false);
      const names = [...written.keys(), ...removed];
      if (names.length > 0) faults.push(`${earlier},${later} (${listSome(names, 3)})`);
    }
  }
  if (faults.length > 0)
    tell(
      `warning: ${subject} would not get what Spring gives with these profiles together: ${listSome(faults)}; the Spring route lets the later profile win`,
    );
}
