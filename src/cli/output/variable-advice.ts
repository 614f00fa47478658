// The default names and quotes are right for most programs. This says when they may not be.

import { STYLES } from '../../core/formats/styles.js';
import type { Naming } from '../../core/formats/variables.js';
import { isArray, isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { listSome } from '../../support/text.js';
import { warnOnce } from './warn-once.js';

/** In capitals, or with an underscore. `port` and `timeoutMs` are keys, and are meant to change. */
const LIKE_A_VARIABLE = /^(?!\d)(?:[A-Z\d]+|(?=.*_)\w+)$/;

export function adviseOnNames(output: JsonObject, { style }: Naming): void {
  if (style === 'dotnet' && hasNull(output))
    warnOnce(
      'a variable cannot be null, so .NET gets empty text for a null or a {}; remove the key to leave it unset',
    );
  if (style) return;
  const respelled = [...output].flatMap(([key, value]) => {
    const name = STYLES.upper.spell(key);
    return name !== key && LIKE_A_VARIABLE.test(key) && !isObject(value) ? `${key} as ${name}` : [];
  });
  if (respelled.length > 0)
    warnOnce(
      `spelling ${listSome(respelled)}; --style exact keeps names as they are, and --style upper says that this is meant`,
    );
}

/** @param text The file as it was printed. */
export function adviseOnFile(output: JsonObject, naming: Naming, text: string): void {
  adviseOnNames(output, naming);
  if (naming.dialect) return;
  if (text.includes("'"))
    warnOnce(
      'values are quoted for a shell; name the program that reads them with --dialect sh, docker, kubectl, systemd or node',
    );
  if (naming.style === 'dotnet' && hasKeyUnfitForShells(output))
    warnOnce(
      'a shell needs "_" for the "." or "-" of a key, so .NET will miss it; use stemma run, or --dialect docker or kubectl',
    );
}

function hasNull(value: JsonValue): boolean {
  if (isArray(value)) return value.some(hasNull);
  if (!isObject(value)) return value === null;
  return [...value].some(
    ([, member]) => hasNull(member) || (isObject(member) && member.size === 0),
  );
}

function hasKeyUnfitForShells(value: JsonValue): boolean {
  if (isArray(value)) return value.some(hasKeyUnfitForShells);
  if (!isObject(value)) return false;
  return [...value].some(([key, member]) => /\W/.test(key) || hasKeyUnfitForShells(member));
}
