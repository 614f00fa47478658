// Spring's flat keys as settings.

import { nameOfPath } from '../../../core/spring/names.js';
import { objectOf, type Settings } from '../../../core/spring/settings.js';
import type { JsonValue } from '../../../json/value.js';
import { runAtOnce } from '../../../support/task.js';

export type Property = readonly [path: readonly string[], value: JsonValue];

interface Branch {
  readonly children: Map<string, Branch>;
  value?: JsonValue;
}

/** `a.b[0]` has three steps, and so has `a.b[c.d]`. Brackets stay, as they keep Spring from altering a key. */
export function splitKey(key: string): string[] {
  const steps = key.match(/\[[^\]]*\]|[^.[]+/g);
  return steps && nameOfPath(steps) === key.replaceAll('.[', '[') ? steps : [key];
}

/** The same for two spellings that Spring binds to one property of a bean. */
export function foldPath(path: readonly string[]): string {
  return nameOfPath(
    path.map((step) => (step.startsWith('[') ? step : step.toLowerCase().replace(/[-_]/g, ''))),
  );
}

/** The properties of one document, with the items of each list gathered. */
export function gatherLists(properties: readonly Property[]): Settings {
  const root: Branch = { children: new Map() };
  for (const [path, value] of properties) {
    let branch = root;
    for (const step of path) {
      const child = branch.children.get(step) ?? { children: new Map() };
      branch.children.set(step, child);
      branch = child;
    }
    branch.value = value;
  }
  return settingsUnder(root, [], new Map());
}

function settingsUnder({ children }: Branch, above: readonly string[], found: Settings): Settings {
  for (const [step, child] of children) {
    const path = [...above, step];
    const list = listAt(child);
    const value = list ?? child.value;
    if (value !== undefined) found.set(nameOfPath(path), { path, value });
    if (!list) settingsUnder(child, path, found);
  }
  return found;
}

/** Other numbers than 0, 1, 2 and so on are the keys of a map, like `errors[404]`. */
function listAt({ children, value }: Branch): JsonValue[] | undefined {
  const items = Array.from(children.keys(), (_, index) => children.get(`[${index}]`));
  const isItem = (item: Branch | undefined): item is Branch =>
    item !== undefined && (item.value === undefined || item.children.size === 0);
  if (value !== undefined || !items.every(isItem)) return undefined;
  return items.map(
    (item) => item.value ?? listAt(item) ?? runAtOnce(objectOf(settingsUnder(item, [], new Map()))),
  );
}
