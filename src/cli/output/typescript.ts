import { joinedIn } from '../../core/conditions/words.js';
import { casesOf, hasCases } from '../../core/conditions/written.js';
import { SchemaView } from '../../core/insight/schema-view.js';
import { printJson } from '../../json/print.js';
import {
  isArray,
  isObject,
  isScalar,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  type Slot,
  typeOf,
} from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import { unicodeEscape } from '../../support/text.js';

/** A schema may refer to itself, so it is followed only this far past the values that the output has. */
const DEEPEST_UNSEEN = 6;
const MOST_UNSEEN = 10_000;

/**
 * A TypeScript type that the output has for every reader, as wide as its contracts allow.
 *
 * @param showsCases Whether it shows cases. Otherwise a `@when` in it is data.
 */
export function printType(output: JsonObject, contracts: SchemaView, showsCases = false): string {
  let unseenCount = 0;

  /** All that some reader gets, with `undefined` if one gets nothing. */
  function outcomesOf(value: Slot): Slot[] {
    const found = showsCases && hasCases(value) && casesOf(value);
    if (!found) return [showsCases && joinedIn(value) ? '' : value];
    return [...found.cases.map((each) => each.value), found.fallback].flatMap(outcomesOf);
  }

  /** @param samples The values found at this place: more than one, below a list. */
  function typeAt(
    samples: readonly JsonValue[],
    view: SchemaView,
    indent: string,
    unseen: number,
  ): string {
    const depth = samples.length > 0 ? 0 : unseen + 1;
    if (depth > DEEPEST_UNSEEN || (depth > 0 && ++unseenCount > MOST_UNSEEN)) return 'unknown';
    const { choices, types, alternatives } = view;
    if (choices?.every(isScalar)) return unionOf(choices.map(literalOf));

    const byKind = groupBy(
      samples.flatMap(outcomesOf).filter((each) => each !== undefined),
      kindOf,
    );
    const unmatched = new Set(types ?? byKind.keys());
    if (unmatched.size === 0 && view.keys.length > 0) unmatched.add('object');
    const members: string[] = [];
    // Only where it is plain which alternative a value is of.
    for (const branch of types || view.keys.length > 0 ? [] : alternatives) {
      const kinds = branch.types ?? branch.choices?.map(kindOf) ?? [];
      const isPlain = (kind: string) =>
        branch.choices || alternatives.filter((each) => each.types?.includes(kind)).length === 1;
      if (kinds.length === 0) continue;
      const own = kinds.filter(isPlain);
      members.push(
        typeAt(
          own.flatMap((kind) => byKind.get(kind) ?? []),
          branch,
          indent,
          depth,
        ),
      );
      if (alternatives.every((each) => each.types ?? each.choices))
        for (const kind of own) unmatched.delete(kind);
    }

    for (const kind of unmatched) {
      const own = byKind.get(kind) ?? [];
      if (kind === 'object') members.push(objectType(own.filter(isObject), view, indent, depth));
      else if (kind === 'array')
        members.push(
          `ReadonlyArray<${typeAt(own.filter(isArray).flat(), view.item, indent, depth)}>`,
        );
      else members.push(kind);
    }
    return unionOf(members);
  }

  function objectType(
    samples: readonly JsonObject[],
    view: SchemaView,
    indent: string,
    depth: number,
  ): string {
    const byKey = groupBy(
      samples.flatMap((sample) => [...sample]),
      ([key]) => key,
    );
    const valuesOf = (key: string) => (byKey.get(key) ?? []).map(([, value]) => value);
    const keys = [...new Set([...byKey.keys(), ...view.keys])];
    const isMap = view.keys.length === 0 && view.member() !== SchemaView.ANYTHING;
    if (isMap || keys.length === 0)
      return `{ readonly [key: string]: ${typeAt(keys.flatMap(valuesOf), view.member(), indent, depth)} }`;

    const inner = `${indent}  `;
    const lines = keys.map((key) => {
      const member = view.member(key);
      const values = valuesOf(key);
      const isInAll = values.length > 0 && values.length === samples.length;
      const isSure =
        view.requires(key) || (isInAll && !values.flatMap(outcomesOf).includes(undefined));
      const name = /^[A-Za-z_$][\w$]*$/.test(key) ? key : literalOf(key);
      const comment = member.description ? `${inner}/** ${commentOf(member.description)} */\n` : '';
      return `${comment}${inner}readonly ${name}${isSure ? '' : '?'}: ${typeAt(values, member, inner, depth)};\n`;
    });
    return `{\n${lines.join('')}${indent}}`;
  }

  return typeAt([output], contracts, '', 0);
}

function kindOf(value: JsonValue): string {
  return typeOf(value).replace(/^an? /, '');
}

function literalOf(value: JsonValue): string {
  if (!(value instanceof JsonNumber))
    return printJson(value).replace(/[\u2028\u2029]/g, unicodeEscape);
  return Number.isFinite(Number(value.text)) ? String(Number(value.text)) : 'number';
}

function unionOf(members: readonly string[]): string {
  return members.length === 0 || members.includes('unknown')
    ? 'unknown'
    : [...new Set(members)].join(' | ');
}

/** Users' text must not end the comment, and go on as code. */
function commentOf(text: string): string {
  return text.replace(/\s+/g, ' ').replaceAll('*/', '*\\/');
}
