import { isOverlayId } from '../../../core/model/changes.js';
import { platformOf } from '../../../core/model/names.js';
import { isObject, type JsonObject, type JsonValue } from '../../../json/value.js';
import { isPauseDue, type Task } from '../../../support/task.js';
import type { Annotated, Run } from '../../../wire/insight.js';
import type { Shown } from '../drafts/editing.js';

/** A place in an output, as one who edits a certain document sees it. */
export interface Place {
  readonly value: JsonValue;
  /** Of an object. */
  readonly members?: ReadonlyMap<string, Place>;
  /** Of a leaf. */
  readonly run?: Run;
  /** Whether that document sets it, or some of it. */
  readonly isOwn: boolean;
  /** Whether something would be there without that. */
  readonly isInherited: boolean;
}

export interface Tree {
  /** The document that an edit of it goes to. */
  readonly editedId: string;
  readonly shown: Shown;
  readonly root: Place;
  readonly leafCount: number;
  /** Who sets a value in it, and then whom they override. */
  readonly sources: readonly string[];
}

/** In an environment, an edit goes to the platform's overlay. */
export function editedIdOf(seenAs: string): string {
  return isOverlayId(platformOf(seenAs)) ? platformOf(seenAs) : seenAs;
}

export function* treeOf({ output, runs }: Annotated, seenAs: string, shown: Shown): Task<Tree> {
  const editedId = editedIdOf(seenAs);
  let next = 0;
  let left = 0;
  let leafCount = 0;

  function leaf(value: JsonValue): Place {
    if (left === 0) left = runs[next++]?.count ?? 0;
    const run = runs[next - 1] as Run;
    const isOwn = run.source === editedId;
    left--;
    leafCount++;
    return {
      value,
      run,
      isOwn,
      isInherited: !isOwn || run.overrides.length > 0,
      members: isObject(value) ? new Map() : undefined,
    };
  }

  function* group(value: JsonObject): Task<Place> {
    const members = new Map<string, Place>();
    let isOwn = false;
    let isInherited = false;
    for (const [key, member] of value) {
      const place = isObject(member) && member.size > 0 ? yield* group(member) : leaf(member);
      members.set(key, place);
      isOwn ||= place.isOwn;
      isInherited ||= place.isInherited;
      if (isPauseDue()) yield;
    }
    return { value, members, isOwn, isInherited };
  }

  const root = yield* group(output);
  const sources = new Set([
    ...runs.map(({ source }) => source),
    ...runs.flatMap(({ overrides }) => overrides),
  ]);
  return {
    editedId,
    shown,
    root,
    leafCount,
    sources: [...sources].filter((each) => each !== null),
  };
}

export function placeAt({ root }: Tree, path: readonly string[]): Place | undefined {
  return path.reduce<Place | undefined>((place, key) => place?.members?.get(key), root);
}
