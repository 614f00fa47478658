import { equal } from '../../../json/equal.js';
import { formatPointer, parsePointer } from '../../../json/pointer.js';
import type { DraftEdit } from '../drafts/editing.js';
import { type Place, placeAt, type Tree } from './tree.js';
import { editOf } from './use-value-edits.js';

/** The edits that give one output the values of another at some pointers. */
export function copyEdits(picked: ReadonlySet<string>, from: Tree, to: Tree): DraftEdit[] {
  function isAllPicked(place: Place | undefined, pointer: string): boolean {
    if (picked.has(pointer)) return true;
    const members = [...(place?.members ?? [])];
    return (
      members.length > 0 &&
      members.every(([key, member]) => isAllPicked(member, pointer + formatPointer([key])))
    );
  }

  const edits = new Map<string, DraftEdit>();
  for (const pointer of picked) {
    let path = parsePointer(pointer) ?? [];
    const source = placeAt(from, path);
    if (equal(source?.value, placeAt(to, path)?.value)) continue;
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
    edits.set(formatPointer(path), editOf(source ? 'set' : removal, path, target, source?.value));
  }
  return [...edits.values()];
}
