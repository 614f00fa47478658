import { isObject, type JsonValue } from '../../json/value.js';
import type { RuleKind } from './rules.js';
import { type PlatformScheme, schemeNamed } from './schemes.js';
import { findPlatform, type Snapshot } from './snapshot.js';

export const KINDS = ['platform', 'version', 'contract', 'recall'] as const;
export type Kind = (typeof KINDS)[number];

/**
 * What a commit stores: the new value of one key, or `undefined` to delete it.
 *
 * | kind       | key              | value                                     |
 * | ---------- | ---------------- | ----------------------------------------- |
 * | `platform` | its name         | `{"scheme"}`                              |
 * | `version`  | platform/version | the document, or `null` while unpublished |
 * | `contract` | its id           | `{"platform", "range"?, "schema"}`        |
 * | `recall`   | its id           | `{"platform", "affected_versions", …}`    |
 */
export interface Write {
  readonly kind: Kind;
  readonly key: string;
  readonly value: JsonValue | undefined;
}

export function isRule(kind: Kind): kind is RuleKind {
  return kind === 'contract' || kind === 'recall';
}

export function currentValue(snapshot: Snapshot, kind: Kind, key: string): JsonValue | undefined {
  switch (kind) {
    case 'platform': {
      const platform = findPlatform(snapshot, key);
      return platform && platformValue(platform.scheme);
    }
    case 'version': {
      const document = snapshot.entries.get(key)?.document;
      return document && (document.published ? document.content : null);
    }
    default:
      return snapshot.rules[kind].get(key)?.value;
  }
}

export function platformValue(scheme: PlatformScheme): JsonValue {
  return new Map([['scheme', scheme.name]]);
}

export function schemeOfValue(value: JsonValue): PlatformScheme {
  return schemeNamed(String(isObject(value) ? value.get('scheme') : value));
}
