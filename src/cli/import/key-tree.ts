import { tooDeep } from '../../json/errors.js';
import { MAX_NESTING } from '../../json/limits.js';
import { isArray, isObject, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';

/** A number is the index of an item. */
export type KeyPath = readonly (string | number)[];

interface Branch {
  /** As it was first spelled. */
  readonly name: string;
  readonly children: Map<string, Branch>;
  value?: JsonValue;
  isList?: boolean;
  /** The layer that last set it or, for a list, an item of it. */
  layer?: object;
}

interface KeyRules {
  /** What stands between the steps of a flat key. */
  readonly separator: string;
  /** The same for two spellings of one key. */
  fold(name: string): string;
  /** Whether a later layer's list replaces an earlier one's, or merges with it by index. */
  readonly replacesLists: boolean;
}

/** The settings of a tool whose keys are really flat, in which a key can have both a value and members. */
export class KeyTree {
  readonly #root: Branch = { name: '', children: new Map() };

  constructor(private readonly rules: KeyRules) {}

  add(layer: readonly (readonly [KeyPath, JsonValue])[]): void {
    const { fold, replacesLists } = this.rules;
    for (const [path, value] of layer) {
      let branch = this.#root;
      for (const step of path) {
        if (typeof step === 'number') {
          if (replacesLists && branch.layer !== layer) branch.children.clear();
          Object.assign(branch, { isList: true, layer, value: undefined });
        }
        const name = String(step);
        const child = branch.children.get(fold(name)) ?? { name, children: new Map() };
        branch.children.set(fold(name), child);
        branch = child;
      }
      if (replacesLists && (branch.isList || isArray(value)) && branch.layer !== layer)
        branch.children.clear();
      Object.assign(branch, { value, layer });
    }
  }

  get value(): JsonObject {
    return new Map(this.#membersOf(this.#root, ''));
  }

  #valueOf(branch: Branch): JsonValue {
    const { children, value = null, isList } = branch;
    if (children.size === 0) return value;
    const items = [...children.values()];
    const isPlainList =
      isList &&
      items.every(
        (item) => /^\d+$/.test(item.name) && Number(item.name) < items.length && !hasBoth(item),
      );
    if (!isPlainList) return new Map(this.#membersOf(branch, ''));
    return items.sort((a, b) => Number(a.name) - Number(b.name)).map((item) => this.#valueOf(item));
  }

  /** The members of a key that also has a value go beside it, under longer keys. */
  #membersOf({ children }: Branch, prefix: string): [string, JsonValue][] {
    return [...children.values()].flatMap((child) => {
      const key = prefix + child.name;
      return hasBoth(child)
        ? [[key, child.value as JsonValue], ...this.#membersOf(child, key + this.rules.separator)]
        : [[key, this.#valueOf(child)]];
    }) as [string, JsonValue][];
  }
}

function hasBoth({ value, children }: Branch): boolean {
  return children.size > 0 && value !== undefined && isScalar(value);
}

/** Each scalar and each empty collection, with its path. */
export function flatten(
  value: JsonValue,
  split: (key: string) => KeyPath,
  path: KeyPath = [],
): [KeyPath, JsonValue][] {
  if (path.length > MAX_NESTING) throw tooDeep();
  if (isArray(value) && value.length > 0)
    return value.flatMap((item, index) => flatten(item, split, [...path, index]));
  if (isObject(value) && (value.size > 0 || path.length === 0))
    return [...value].flatMap(([key, member]) => flatten(member, split, path.concat(split(key))));
  return [[path, value]];
}
