import { formatPointer } from '../../json/pointer.js';
import { isArray, isObject, type JsonObject, type Slot } from '../../json/value.js';
import { isNearMiss } from '../../support/near-miss.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { type Mistake, MOST_WARNINGS } from './mistakes.js';

const words = (text: string) => text.split(' ');

/** Those whose value is a schema or a list of them, and those whose value has one under each key. */
const HOLD_SCHEMAS = words(
  'additionalItems additionalProperties allOf anyOf contains contentSchema else if items not oneOf ' +
    'prefixItems propertyNames then unevaluatedItems unevaluatedProperties',
);
const NAME_SCHEMAS = words(
  '$defs definitions dependencies dependentSchemas patternProperties properties',
);

const ONLY_IN_2020 = words(
  '$anchor $dynamicAnchor $dynamicRef $vocabulary contentSchema dependentRequired dependentSchemas ' +
    'maxContains minContains prefixItems unevaluatedItems unevaluatedProperties',
);
const ALL = [
  ...HOLD_SCHEMAS,
  ...NAME_SCHEMAS,
  ...ONLY_IN_2020,
  ...words(
    // `nullable` is OpenAPI's, but the validator does honour it.
    'nullable $comment $id $ref $schema const contentEncoding contentMediaType default deprecated description ' +
      'enum examples exclusiveMaximum exclusiveMinimum format maxItems maxLength maxProperties maximum ' +
      'minItems minLength minProperties minimum multipleOf pattern readOnly required title type ' +
      'uniqueItems writeOnly',
  ),
];

/** The keywords of a JSON Schema that its draft lacks, and that therefore check nothing. */
export function* unknownKeywords(root: JsonObject): Task<Mistake[]> {
  const isDraft07 = String(root.get('$schema')).includes('draft-07');
  const known = ALL.filter((word) =>
    isDraft07 ? !ONLY_IN_2020.includes(word) : word !== 'additionalItems',
  );
  const mistakes: Mistake[] = [];

  function* visit(schema: Slot, path: readonly (string | number)[]): Task<void> {
    if (isPauseDue()) yield;
    if (isArray(schema))
      for (const [index, item] of schema.entries()) yield* visit(item, [...path, index]);
    if (!isObject(schema)) return;
    for (const [keyword, value] of schema) {
      const at = [...path, keyword];
      if (!known.includes(keyword)) {
        if (!keyword.startsWith('x-') && mistakes.length < MOST_WARNINGS * 10)
          mistakes.push({
            code: 'unknown_keyword',
            path: formatPointer(at),
            advice: adviceFor(keyword, value),
          });
      } else if (HOLD_SCHEMAS.includes(keyword)) {
        yield* visit(value, at);
      } else if (NAME_SCHEMAS.includes(keyword) && isObject(value)) {
        for (const [name, inner] of value) yield* visit(inner, [...at, name]);
      }
    }
  }

  function adviceFor(keyword: string, value: Slot): string {
    const lacking = `${isDraft07 ? 'draft-07' : 'draft 2020-12'} has no keyword ${quote(keyword)}`;
    if (ALL.includes(keyword)) return `${lacking}; name the other draft in "$schema"`;
    // Any short word is close to some other.
    const meant = keyword.length > 4 && known.find((word) => isNearMiss(keyword, word));
    if (meant) return `${lacking}; did you mean ${quote(meant)}?`;
    const fix = isObject(value)
      ? `to describe a key, write {"properties": {${quote(keyword)}: …}}`
      : 'start it with "x-" if it is a note';
    return `${lacking}; ${fix}`;
  }

  yield* visit(root, []);
  return mistakes;
}
