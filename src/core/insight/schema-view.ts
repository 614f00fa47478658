import { equal } from '../../json/equal.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import {
  isArray,
  isObject,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';

const MOST_PARTS = 100;

/** A schema, and the document in which its `$ref`s are looked up. */
interface Part {
  readonly schema: JsonObject;
  readonly root: JsonObject;
}

/**
 * What some JSON Schemas say of one place in an output, for types and forms. It follows `$ref`s within a
 * schema, and `allOf`. It passes over conditions, so it may allow more than the schemas do.
 */
export class SchemaView {
  static readonly ANYTHING = new SchemaView([]);

  private constructor(private readonly parts: readonly Part[]) {}

  static of(schemas: readonly JsonObject[]): SchemaView {
    return SchemaView.gather(schemas.map((root) => [root, root]));
  }

  private static gather(found: [Slot, JsonObject][]): SchemaView {
    const parts: Part[] = [];
    for (const [schema, root] of found) {
      if (
        !isObject(schema) ||
        parts.length >= MOST_PARTS ||
        parts.some((part) => part.schema === schema)
      )
        continue;
      parts.push({ schema, root });
      for (const more of [referredBy(schema, root), ...listAt(schema, 'allOf')])
        found.push([more, root]);
    }
    return parts.length === 0 ? SchemaView.ANYTHING : new SchemaView(parts);
  }

  /** The first that any of the schemas gives. */
  keyword(name: string): Slot {
    return this.parts.find(({ schema }) => schema.get(name) !== undefined)?.schema.get(name);
  }

  get description(): string | undefined {
    const text = this.keyword('description') ?? this.keyword('title');
    return typeof text === 'string' ? text : undefined;
  }

  /** The values that it may have, if they are listed. */
  get choices(): readonly JsonValue[] | undefined {
    const lists = this.parts.flatMap(({ schema }) => {
      const only = schema.get('const');
      const all = schema.get('enum');
      if (only !== undefined) return [[only]];
      return isArray(all) ? [all] : [];
    });
    return lists[0]?.filter((choice) =>
      lists.every((list) => list.some((each) => equal(each, choice))),
    );
  }

  /** The names of the types that it may have, if they are declared. `integer` counts as `number`. */
  get types(): readonly string[] | undefined {
    const lists = this.parts.flatMap(({ schema }) => {
      const type = schema.get('type');
      return type
        ? [[type].flat().map((name) => (name === 'integer' ? 'number' : String(name)))]
        : [];
    });
    return lists[0]?.filter((name) => lists.every((list) => list.includes(name)));
  }

  /** Of `anyOf` or `oneOf`. */
  get alternatives(): SchemaView[] {
    for (const { schema, root } of this.parts) {
      const branches = [...listAt(schema, 'anyOf'), ...listAt(schema, 'oneOf')];
      if (branches.length > 0) return branches.map((branch) => SchemaView.gather([[branch, root]]));
    }
    return [];
  }

  /** Those that are described or required. */
  get keys(): string[] {
    const described = this.parts.flatMap(({ schema }) => {
      const properties = schema.get('properties');
      return isObject(properties) ? Array.from(properties, ([key]) => key) : [];
    });
    const required = this.parts.flatMap(({ schema }) => listAt(schema, 'required').map(String));
    return [...new Set([...described, ...required])];
  }

  requires(key: string): boolean {
    return this.parts.some(({ schema }) => listAt(schema, 'required').includes(key));
  }

  /** @param key None for any that is not described. */
  member(key?: string): SchemaView {
    return this.below((schema) => {
      const described = key === undefined ? undefined : valueAt(schema, ['properties', key]);
      // Patterns are never run here, as one may take for ever.
      return (
        described ??
        (schema.get('patternProperties') ? undefined : schema.get('additionalProperties'))
      );
    });
  }

  /** Of every item, unless the first ones have schemas of their own. */
  get item(): SchemaView {
    return this.below((schema) => (schema.get('prefixItems') ? undefined : schema.get('items')));
  }

  private below(pick: (schema: JsonObject) => Slot): SchemaView {
    return SchemaView.gather(this.parts.map(({ schema, root }) => [pick(schema), root]));
  }
}

function listAt(schema: JsonObject, keyword: string): JsonArray {
  const list = schema.get(keyword);
  return isArray(list) ? list : [];
}

function referredBy(schema: JsonObject, root: JsonObject): Slot {
  const reference = schema.get('$ref');
  if (typeof reference !== 'string' || !reference.startsWith('#')) return undefined;
  try {
    const path = parsePointer(decodeURIComponent(reference.slice(1)));
    return path && valueAt(root, path);
  } catch {
    return undefined;
  }
}
