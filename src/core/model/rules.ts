import { openEnvelope } from '../../json/plain.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import type { Version, VersionRange } from '../../versions/index.js';
import { StemmaError } from '../errors.js';
import { Refusal } from '../refusal.js';
import type { PlatformScheme } from './schemes.js';

/** A JSON Schema that the outputs of a platform's published versions must meet. */
export interface Contract<Schema = JsonObject> {
  readonly platform: string;
  /** Every version, if left out. */
  readonly range?: string;
  readonly schema: Schema;
}

/** A notice that some versions are bad, so that ranges pass over them. */
export interface Recall {
  readonly platform: string;
  readonly affected_versions: readonly string[];
  readonly reason: string;
}

export interface Terms {
  readonly contract: Contract;
  readonly recall: Recall;
}

export type RuleKind = keyof Terms;

/** A contract or a recall. It outlives its platform, so deleting a platform does not lift it. */
export interface Rule<Kind extends RuleKind = RuleKind> {
  readonly id: string;
  readonly terms: Terms[Kind];
  /** The terms as stored. */
  readonly value: JsonValue;
}

/** A rule whose ranges have been read in its platform's scheme. */
export interface BoundRule<Kind extends RuleKind> extends Rule<Kind> {
  covers(version: Version): boolean;
}

export function readRule<Kind extends RuleKind>(id: string, value: JsonValue): Rule<Kind> {
  return { id, value, terms: openEnvelope(value, (key) => key === 'schema') as Terms[Kind] };
}

export function bindRule<Kind extends RuleKind>(
  kind: Kind,
  rule: Rule<Kind>,
  scheme: PlatformScheme,
): BoundRule<Kind> {
  const terms: Contract | Recall = rule.terms;
  const texts = 'schema' in terms ? [terms.range ?? []].flat() : terms.affected_versions;
  let ranges: VersionRange[];
  try {
    ranges = texts.map((text) => scheme.parseRuleRange(text));
  } catch (error) {
    if (!(error instanceof StemmaError)) throw error;
    throw new Refusal({
      code: 'invalid_selector',
      rule: `${kind} ${rule.id}`,
      scheme: scheme.name,
      platform: terms.platform,
      reason: error.message,
    });
  }
  const covers = (version: Version) =>
    ranges.length === 0 || ranges.some((range) => range.contains(version));
  return { ...rule, covers };
}
