// Moves other platforms' references to one platform.

import { isArray, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Bump, LeftAlone } from '../../wire/upkeep.js';
import { EXTENDS, SPREAD, splitMention, spreadOf } from '../model/directives.js';
import type { Document } from '../model/document.js';
import { missingPlatform } from '../model/miss.js';
import { formatId, platformOf, splitPlatformInEnv, versionOf } from '../model/names.js';
import { findPlatform, type Snapshot, savedDocument } from '../model/snapshot.js';
import { checkScope, inScope, isPrefix } from '../model/tokens.js';
import { notFound, requirePlatform, selectId } from '../read.js';
import { sees } from '../visibility.js';
import { type Rewrites, type Writer, whyLeft } from './documents.js';

export function* bumpReferences(
  snapshot: Snapshot,
  writer: Writer,
  { platform: name, to, from, platforms = '*' }: Bump,
): Task<Rewrites> {
  const platform = requirePlatform(snapshot, name);
  const { scheme } = platform;
  selectId(platform, to);
  const range = from === undefined ? undefined : scheme.parseRuleRange(from);
  // A mistyped name would move nothing, and look like success.
  for (const each of platforms === '*' ? [] : checkScope(platforms))
    if (!isPrefix(each) && !(writer.canRead(each) && findPlatform(snapshot, each)))
      throw notFound(missingPlatform(each));

  const wanted = formatId(name, to);
  const moving = new Set<string>();
  const users = new Set<string>();
  for (const links of [snapshot.links, snapshot.overlayLinks]) {
    for (const { reference, target, users: ids } of links.toPlatform(name)) {
      if (
        reference.text === wanted ||
        range?.contains(scheme.parseVersion(versionOf(target))) === false
      )
        continue;
      moving.add(reference.text);
      for (const id of ids) {
        const [owner] = splitPlatformInEnv(platformOf(id));
        if (owner !== name && inScope(platforms, owner) && sees(writer, id)) users.add(id);
        if (isPauseDue()) yield;
      }
    }
  }

  function moved(written: string): string {
    const dots = written.startsWith(SPREAD) ? SPREAD : '';
    const mention = written.slice(dots.length);
    const [reference] = splitMention(mention);
    return moving.has(reference) ? dots + wanted + mention.slice(reference.length) : written;
  }

  function* rewritten(value: JsonValue): Task<JsonValue> {
    if (isScalar(value)) return value;
    const members = new Map<string | number, JsonValue>();
    for (const [key, item] of isArray(value) ? value.entries() : value) {
      if (key === EXTENDS)
        members.set(key, isArray(item) ? (item as string[]).map(moved) : moved(item as string));
      // What a spread leaves out is only compared.
      else members.set(key, spreadOf(value) === undefined ? yield* rewritten(item) : item);
      if (isPauseDue()) yield;
    }
    return isArray(value) ? [...members.values()] : (members as JsonObject);
  }

  const documents = new Map<string, JsonObject>();
  const left: LeftAlone[] = [];
  for (const id of yield* sortedTexts([...users])) {
    const reason = whyLeft(snapshot, writer, id);
    if (reason) left.push({ id, reason });
    else
      documents.set(
        id,
        (yield* rewritten((savedDocument(snapshot, id) as Document).content)) as JsonObject,
      );
  }
  return { documents, left };
}
