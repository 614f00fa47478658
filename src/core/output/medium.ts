import type { JsonObject, JsonValue } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { Site } from '../model/document.js';

/** What the resolver builds with: values for an output, or their origins for an explanation. */
export interface Medium<Built> {
  /** Lays data with no directive in it over what is inherited at its place. */
  over(inherited: Built | undefined, data: JsonValue): Task<Built>;
  /** Merges the objects of some parents into another, in their order. */
  inherit(object: Built, parents: readonly Built[]): Task<Built>;
  replace(inherited: Built | undefined, later: Built): Built;
  without(object: Built, keys: readonly string[]): Task<Built>;
  withMembers(object: Built, members: Map<string, Built>): Task<Built>;
  list(items: Built[], hasSpread: boolean): Built;

  isObject(built: Built): boolean;
  /** Nothing if it is no object. */
  member(built: Built, key: string): Built | undefined;
  /** Nothing if it is no array. */
  items(built: Built): Task<readonly Built[] | undefined>;
  /** The value itself, perhaps with its keys in another order. */
  data(built: Built): Task<JsonValue>;
}

/** Is shown each step of resolving a document. A site is where in the document that step is. */
export interface Observer<Built> {
  /** An object with directives in it, and all that it inherits, before `@unset`. */
  object(site: Site | undefined, object: JsonObject, base: Built): Task<void>;
  /** A value of the document's own, what is inherited at its place, and what comes of the two. */
  value(site: Site, own: JsonValue, inherited: Built | undefined, result: Built): Task<void>;
  /** The values in a spread's `@unset` that left nothing out. */
  idleUnset(site: Site, values: Iterable<JsonValue>): Task<void>;
}
