import Type from 'typebox';
import type { JsonValue } from '../json/value.js';
import { Output } from './documents.js';
import { ExactObject, ExactValue, type Shape, TextOrNull } from './shape.js';

const id = Type.String();
const path = Type.String({ description: 'A JSON Pointer.' });

/** Who set a value, and whose it replaced, nearest first. An id that the caller may not read is `null`. */
const origin = { source: TextOrNull, overrides: Type.Array(TextOrNull) };

const template = Type.Unsafe<JsonValue>({
  ...ExactValue,
  description: 'For a value that was filled: the template, or the array that has templates.',
});
const uses = Type.Array(Type.String(), {
  description: 'JSON Pointers to the values that the placeholders name.',
});

const secrets = Type.Optional(
  Type.Array(Type.String(), {
    description: 'The secrets that the placeholders name, such as `core.db-password`.',
  }),
);

export type Templated = Shape<typeof Templated>;
export const Templated = Type.Object({ path, template, uses, secrets });

const winner = Type.Union([Type.Integer(), Type.Null()], {
  description: 'The index of the case that this reader gets, or `null` if it passes none.',
});

const outcome = {
  value: ExactValue,
  source: TextOrNull,
  template: Type.Optional(template),
  secrets,
};

export type Condition = Shape<typeof Condition>;
export const Condition = Type.Object({
  path,
  cases: Type.Array(Type.Object({ if: ExactObject('The tests of the case.'), ...outcome })),
  else: Type.Optional(
    Type.Object(outcome, {
      description:
        'What a reader who passes no case gets. Without it, such a reader gets no such key.',
    }),
  ),
  case: winner,
  byPlaceholder: Type.Optional(
    Type.Literal(true, {
      description: 'The cases are those of the value that a placeholder names.',
    }),
  ),
});

const conditions = Type.Optional(
  Type.Array(Condition, {
    description: 'The values that have cases, including those that this reader does not get.',
  }),
);

export type Explanation = Shape<typeof Explanation>;
export const Explanation = Type.Object({
  id,
  references: Type.Array(
    Type.Object({
      path,
      reference: Type.String(),
      selected: TextOrNull,
      overlay: Type.Optional(
        Type.String({ description: 'The overlay that has the reference, if one does.' }),
      ),
    }),
  ),
  values: Type.Array(
    Type.Object({
      path,
      value: ExactValue,
      ...origin,
      items: Type.Optional(
        Type.Array(TextOrNull, {
          description: 'For an array built with a spread, the document that gave each item.',
        }),
      ),
      template: Type.Optional(template),
      uses: Type.Optional(uses),
      secrets,
      case: Type.Optional(winner),
    }),
  ),
  conditions,
});

/** So many leaves in a row, in the output's order, that have the same origin. */
export type Run = Shape<typeof Run>;
export const Run = Type.Object({ count: Type.Integer(), ...origin });

export type Annotated = Shape<typeof Annotated>;
export const Annotated = Type.Object({
  id,
  output: Output,
  runs: Type.Array(Run),
  templates: Type.Optional(Type.Array(Templated)),
  conditions,
});

export type Dependent = Shape<typeof Dependent>;
export const Dependent = Type.Object({ id, direct: Type.Boolean() });

export type Dependents = Shape<typeof Dependents>;
export const Dependents = Type.Object({ id, dependents: Type.Array(Dependent) });

export type Graph = Shape<typeof Graph>;
export const Graph = Type.Object({
  nodes: Type.Array(Type.Object({ id, published: Type.Boolean(), recalled: Type.Boolean() })),
  /** `from` extends `to`, by this reference. */
  edges: Type.Array(
    Type.Object({
      from: id,
      to: id,
      reference: Type.String(),
      overlay: Type.Optional(
        Type.String({ description: 'The overlay that has the reference, if one does.' }),
      ),
    }),
  ),
});

export type LimitedGraph = Shape<typeof LimitedGraph>;
export const LimitedGraph = Type.Object({
  ...Graph.properties,
  omitted: Type.Integer({ description: 'How many nodes `limit` left out.' }),
});

const environment = Type.Optional(
  Type.String({ description: "Add the references of this environment's overlays." }),
);

export type GraphQuery = Shape<typeof GraphQuery>;
export const GraphQuery = Type.Object({
  environment,
  around: Type.Optional(
    Type.String({
      description:
        'Only the version that this reference selects, all that it inherits from, and its heirs.',
    }),
  ),
  limit: Type.Optional(
    Type.Integer({ minimum: 1, description: 'The most nodes to give. The nearest are kept.' }),
  ),
});

/** A contract, as it binds one output. */
export type Binding = Shape<typeof Binding>;
export const Binding = Type.Object({ id, schema: ExactObject('A JSON Schema.') });

export type PlatformGraph = Shape<typeof PlatformGraph>;
export const PlatformGraph = Type.Object({
  nodes: Type.Array(
    Type.Object({
      id,
      versions: Type.Optional(
        Type.Integer({ description: 'For a platform: how many versions it has.' }),
      ),
      published: Type.Optional(Type.Boolean()),
      recalled: Type.Optional(Type.Boolean()),
    }),
  ),
  edges: Graph.properties.edges,
  omitted: Type.Integer({ description: 'How many platforms and versions were left out.' }),
});

export type PlatformGraphQuery = Shape<typeof PlatformGraphQuery>;
export const PlatformGraphQuery = Type.Object({
  environment,
  expand: Type.Optional(
    Type.String({ description: 'Platforms to show version by version, separated by commas.' }),
  ),
  around: Type.Optional(Type.String({ description: 'Only this platform and its neighbours.' })),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'The most platforms to give; 40 by default.',
    }),
  ),
});

export const SearchQuery = Type.Object({
  q: Type.String({
    minLength: 1,
    maxLength: 1000,
    description: 'Part of a dotted path, of a JSON Pointer, or of a value.',
  }),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'The most matches to list; 100 by default.',
    }),
  ),
});

export type SearchResult = Shape<typeof SearchResult>;
export const SearchResult = Type.Object({
  matches: Type.Array(Type.Object({ id, path, value: ExactValue })),
  more: Type.Boolean(),
});
