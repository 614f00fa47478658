import { isScalar, type JsonObject, type JsonValue } from '../../json/value.js';

/** A number is the index of an item. */
export type KeyPath = readonly (string | number)[];

interface Branch {
  /** As it was first spelled. */
  readonly name: string;
  readonly children: Map<string, Branch>;
  value?: JsonValue;
  isList?: boolean;
}

/** .NET compares letter by letter, so `ß` is not `SS`. */
export function foldCase(name: string): string {
  return name.replace(/[^ßıſ]+/g, (letters) => letters.toUpperCase());
}

/** .NET's settings, in which lists merge by index, and a key can have both a value and members. */
export class KeyTree {
  readonly #root: Branch = { name: '', children: new Map() };

  set(path: KeyPath, value: JsonValue): void {
    let branch = this.#root;
    for (const step of path) {
      if (typeof step === 'number') branch.isList = true;
      const name = String(step);
      const child = branch.children.get(foldCase(name)) ?? { name, children: new Map() };
      branch.children.set(foldCase(name), child);
      branch = child;
    }
    branch.value = value;
  }

  get value(): JsonObject {
    return new Map(this.#membersOf(this.#root, ''));
  }

  #valueOf(branch: Branch): JsonValue {
    const { children, value = null, isList } = branch;
    if (children.size === 0) return value;
    const items = Array.from(children.values(), (_, index) => children.get(String(index)));
    return isList && items.every((item) => item && !hasBoth(item))
      ? items.map((item) => this.#valueOf(item as Branch))
      : new Map(this.#membersOf(branch, ''));
  }

  /** The members of a key that also has a value go beside it, under longer keys. */
  #membersOf({ children }: Branch, prefix: string): [string, JsonValue][] {
    return [...children.values()].flatMap((child) => {
      const key = prefix + child.name;
      return hasBoth(child)
        ? [[key, child.value as JsonValue], ...this.#membersOf(child, `${key}:`)]
        : [[key, this.#valueOf(child)]];
    }) as [string, JsonValue][];
  }
}

/** To .NET, a section whose value is null is just a section. */
function hasBoth({ value = null, children }: Branch): boolean {
  return children.size > 0 && value !== null && isScalar(value);
}
