// The changes that an id stands for where people name one: a version, a platform or an overlay.

import type { Source } from '../../json/source/source.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import type { Change, RequestedChange } from '../../wire/commits.js';
import { invalidRequest } from '../errors.js';
import type { PlatformInEnv } from './ids.js';
import {
  formatId,
  formatPlatformInEnv,
  parseId,
  platformOf,
  splitId,
  splitPlatformInEnv,
} from './names.js';

export function isOverlayId(id: string): boolean {
  return splitPlatformInEnv(id)[1] !== undefined;
}

/** @param source The text that `content` was parsed from, if that is to be kept. */
export function saving(id: string, content: JsonObject, source?: Source): Change {
  const written = { content, ...(source && { source: source.text, format: source.format }) };
  const [platform, environment] = splitPlatformInEnv(id);
  if (environment !== undefined) return { op: 'overlay', platform, environment, ...written };
  refuseEnvironment(platformOf(id));
  return { op: 'put', ...parseId(id), ...written };
}

/** @param value `null` deletes it. */
export function savingSecret(
  id: PlatformInEnv,
  name: string,
  value: string | null,
): Extract<RequestedChange, { op: 'secret' }> {
  const [platform, environment] = splitPlatformInEnv(id);
  return { op: 'secret', platform, environment, name, value };
}

export function checkSavable(id: string): void {
  saving(id, EMPTY_OBJECT);
}

export function deleting(id: string): Change {
  const [name, environment] = splitPlatformInEnv(id);
  if (environment !== undefined)
    return { op: 'overlay', platform: name, environment, content: null };
  const [platform, version] = splitId(id);
  refuseEnvironment(platform);
  return { op: 'delete', platform, version };
}

/** The id of the document or overlay that a change saves, and that content. */
export function savedBy(change: Change): [id: string, content: JsonObject] | undefined {
  if (change.op === 'put') return [formatId(change.platform, change.version), change.content];
  if (change.op !== 'overlay' || !change.content) return undefined;
  return [formatPlatformInEnv(change.platform, change.environment), change.content];
}

export function refuseEnvironment(platformInEnv: PlatformInEnv, overlay = platformInEnv): void {
  if (!isOverlayId(platformInEnv)) return;
  const message = `all environments share the versions of a platform; to change one alone, write its overlay, ${overlay}`;
  throw invalidRequest(message);
}
