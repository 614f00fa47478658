import { equal } from '../../../json/equal.js';
import { formatPointer, parsePointer } from '../../../json/pointer.js';
import { haveSameBeneath, ownEdit, ownPartOf } from '../conditions/places.js';
import type { DraftEdit } from '../drafts/editing.js';
import { masksIn } from '../secrets/masks.js';
import { isCopyable, type Place, placeAt, placeholderAbove, type Tree } from './tree.js';
import { editOf } from './use-value-edits.js';

/**
 * The edits that give one output the values of another at some pointers. A placeholder is copied as
 * it is written. `filled` names the keys that are left, since they differ only by what the target's placeholders give,
 * and `secret` those that are left because of a secret.
 */
export function copyEdits(
  picked: ReadonlySet<string>,
  from: Tree,
  to: Tree,
): { copies: DraftEdit[]; filled: string[]; secret: string[] } {
  function isAllPicked(place: Place | undefined, pointer: string): boolean {
    if (picked.has(pointer)) return true;
    const members = [...(place?.members ?? [])];
    return (
      members.length > 0 &&
      members.every(([key, member]) => isAllPicked(member, pointer + formatPointer([key])))
    );
  }

  const edits = new Map<string, DraftEdit>();
  const filled: string[] = [];
  const secret: string[] = [];
  for (const pointer of picked) {
    let path = parsePointer(pointer) ?? [];
    const source = placeAt(from, path);
    if (equal(source?.value, placeAt(to, path)?.value)) continue;
    if (placeholderAbove(to, path) || equal(source?.written, placeAt(to, path)?.written)) {
      (source && masksIn(source.value).length > 0 ? secret : filled).push(path.join('.'));
      continue;
    }
    if (source && !isCopyable(source)) {
      secret.push(path.join('.'));
      continue;
    }
    const present = placeAt(to, path);
    // Only its own cases, so that the rest goes on following what both inherit.
    if (source && present && haveSameBeneath(source, present)) {
      edits.set(pointer, ownEdit(path, present, ownPartOf(source)));
      continue;
    }
    // A group that the source lacks goes with its last key.
    for (
      let up = path.slice(0, -1);
      !placeAt(from, up) && isAllPicked(placeAt(to, up), formatPointer(up));
      up = up.slice(0, -1)
    )
      path = up;
    const target = placeAt(to, path);
    // Saying nothing there also drops the groups that only led to it.
    const isSpare = !target?.isInherited && placeAt(to, path.slice(0, -1))?.isInherited;
    const removal = isSpare ? 'inherit' : 'remove';
    edits.set(formatPointer(path), editOf(source ? 'set' : removal, path, target, source?.written));
  }
  return { copies: [...edits.values()], filled, secret };
}
