// What Spring loads from one application's layers, under some profiles.

import type { Setting } from '../../../core/spring/settings.js';
import { foldPath } from './keys.js';
import { isUnconditional, type Layer, namesIn } from './layers.js';

export interface Loaded {
  /** Those that apply, lowest first. */
  readonly layers: readonly Layer[];
  readonly settings: ReadonlyMap<string, Setting & { readonly layer: Layer }>;
}

export class Application {
  readonly #groups = new Map<string, string[]>();
  readonly #included: string[] = [];

  /** @param layers The shared ones first. */
  constructor(readonly layers: readonly Layer[]) {
    for (const { settings } of layers.filter(isUnconditional)) {
      for (const { path, value } of settings.values()) {
        const key = foldPath(path.slice(0, 3));
        const group = path
          .slice(3)
          .join('.')
          .replace(/^\[(.*)\]$/, '$1');
        if (key === 'spring.profiles.include') this.#included.unshift(...namesIn(value));
        if (key === 'spring.profiles.group' && group) this.#groups.set(group, namesIn(value));
      }
    }
  }

  /** Those that make a difference. */
  get profiles(): string[] {
    const named = this.layers.flatMap(({ profile, conditions }) => [
      ...(profile === undefined ? [] : [profile]),
      ...conditions.flatMap(({ profiles }) => profiles),
    ]);
    return [...named, ...this.#groups.keys()];
  }

  /**
   * The files of a profile come after all others, in the order of the profiles. The documents inside a
   * file keep their own order.
   *
   * @param fallback The profiles that are active if no other is.
   */
  load(asked: readonly string[], fallback: readonly string[] = []): Loaded {
    const given = [...this.#included, ...asked];
    const active = [...this.#expand(given.length > 0 ? given : fallback, new Set())];
    const layers = [undefined, ...active].flatMap((name) =>
      this.layers.filter(
        ({ profile, conditions }) =>
          profile === name &&
          (conditions.length === 0 || conditions.some((condition) => condition.holds(active))),
      ),
    );
    const settings = layers.flatMap((layer) =>
      Array.from(layer.settings, ([name, setting]) => [name, { ...setting, layer }] as const),
    );
    return { layers, settings: new Map(settings) };
  }

  /** A group's members follow it, and a profile keeps the first place that it gets. */
  #expand(profiles: readonly string[], active: Set<string>): Set<string> {
    for (const profile of profiles)
      if (!active.has(profile)) this.#expand(this.#groups.get(profile) ?? [], active.add(profile));
    return active;
  }
}
