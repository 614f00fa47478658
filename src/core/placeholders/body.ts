import { isArray, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { readCases, seemsCondition } from '../conditions/read-cases.js';
import type { Vocabulary } from '../conditions/tests.js';
import { StemmaError } from '../errors.js';
import { EXTENDS, spreadOf, UNSET } from '../model/directives.js';
import { type Document, inside, pointerTo, type Site } from '../model/document.js';
import { platformOf, splitPlatformInEnv } from '../model/names.js';
import type { SecretName } from '../model/secrets.js';
import { Refusal } from '../refusal.js';
import { OPEN, type Placeholder, partsOf, Template } from './template.js';

/**
 * A document's content with a `Template` for each string that has placeholders, and a `Conditional`
 * for each `@when`. Other directives stay as they are.
 */
export function* withExpressions(
  id: string,
  content: JsonObject,
  vocabulary: Vocabulary,
): Task<Pick<Document, 'body' | 'secrets'>> {
  const secrets = new Map<string, SecretName>();
  function* read(value: JsonValue, site: Site | undefined): Task<JsonValue> {
    if (typeof value === 'string') return yield* readString(id, value, site as Site, secrets);
    if (isScalar(value)) return value;
    for (const [key, item] of isArray(value) ? [] : value) {
      if (seemsCondition(key, item))
        return yield* readCases(id, value as JsonObject, site, vocabulary, read);
      if (isPauseDue()) yield;
    }
    const members = new Map<string | number, JsonValue>();
    let isSame = true;
    for (const [key, item] of isArray(value) ? value.entries() : value) {
      const isDirective =
        typeof key === 'number' ? spreadOf(item) !== undefined : key === EXTENDS || key === UNSET;
      const isData = typeof item === 'string' ? !item.includes(OPEN) : isScalar(item);
      const member = isDirective || isData ? item : yield* read(item, inside(site, key));
      isSame &&= member === item;
      members.set(key, member);
      if (isPauseDue()) yield;
    }
    if (isSame) return value;
    return isArray(value) ? [...members.values()] : (members as JsonObject);
  }
  const body = (yield* read(content, undefined)) as JsonObject;
  return { body, secrets: [...secrets.values()] };
}

/** @param secrets Is given those that it names, by name. */
function* readString(
  id: string,
  text: string,
  site: Site,
  secrets: Map<string, SecretName>,
): Task<JsonValue> {
  const parts: (string | Placeholder)[] = [];
  try {
    for (const part of partsOf(text, splitPlatformInEnv(platformOf(id))[0])) {
      parts.push(part);
      if (typeof part !== 'string' && part.secret) secrets.set(part.secret.name, part.secret);
      if (isPauseDue()) yield;
    }
  } catch (error) {
    if (!(error instanceof StemmaError)) throw error;
    const path = pointerTo(site);
    const written = { id, path };
    throw new Refusal({ code: 'invalid_placeholder', id, path, reason: error.message, written });
  }
  return parts.every((part) => typeof part === 'string')
    ? parts.join('')
    : new Template(text, parts, id, site);
}
