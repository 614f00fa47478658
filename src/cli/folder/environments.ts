// `@environments.json`, and the keys of overlays in a folder.

import { StemmaError } from '../../core/errors.js';
import { environment, environmentValue } from '../../core/kinds/environment.js';
import { isOverlayId } from '../../core/model/changes.js';
import { formatId, splitId } from '../../core/model/names.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import { sortBy } from '../../support/collections.js';
import { quote } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';

export const ENVIRONMENTS = '@environments';

export type Declaration = Extract<Change, { op: 'environment' }>;

/** `core/@prod`, which is where its file is, less the ending. */
export function overlayKey(platform: string, environment: string): string {
  return formatId(platform, `@${environment}`);
}

export function keyOfId(id: string): string {
  return isOverlayId(id) ? id.replace('@', '/@') : id;
}

export function idOfKey(key: string): string {
  return key.replace('/@', '@');
}

/** What one must be able to read, to be sent the file of a key. */
export function platformInEnvOfKey(key: string): string {
  const [folder, name = ''] = splitId(key);
  return name.startsWith('@') ? folder + name : folder;
}

export function declarationsIn(file: JsonObject): Declaration[] {
  return Array.from(file, ([name, terms]) => {
    try {
      // A blank key of YAML.
      const parsed = environment.parse(name, terms ?? EMPTY_OBJECT) as JsonObject;
      return { op: 'environment', name, parent: parsed.get('parent') as string | undefined };
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
      const example = '{"prod": {}, "prod-eu": {"parent": "prod"}}';
      throw new StemmaError(
        error.code,
        `at ${quote(name)}: ${error.message}; expected a file like ${example}`,
      );
    }
  });
}

/** In one order, so that the same declarations always have the same digest. */
export function fileOfDeclarations(declarations: readonly Omit<Declaration, 'op'>[]): JsonObject {
  return new Map(
    sortBy(declarations, ({ name }) => name).map(({ name, parent }) => [
      name,
      environmentValue(parent),
    ]),
  );
}

/** With no server to ask, an environment that is used but not declared has no parent. */
export function undeclaredIn(changes: readonly Change[]): Declaration[] {
  const used = new Set<string | undefined>();
  for (const change of changes) {
    if (change.op === 'overlay') used.add(change.environment);
    if (change.op === 'environment') used.add(change.parent);
  }
  for (const change of changes) if (change.op === 'environment') used.delete(change.name);
  return [...used].flatMap((name) => (name === undefined ? [] : [{ op: 'environment', name }]));
}
