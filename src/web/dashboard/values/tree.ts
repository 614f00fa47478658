import { isOverlayId } from '../../../core/model/changes.js';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { formatPointer } from '../../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from '../../../json/value.js';
import { isPauseDue, type Task } from '../../../support/task.js';
import type { Annotated, Condition, Run } from '../../../wire/insight.js';
import {
  filledCases,
  type Outcome,
  outcomesOf,
  outputWithCases,
  writtenCases,
} from '../conditions/outputs.js';
import type { Shown } from '../drafts/editing.js';
import { literally } from '../placeholders/text.js';
import { masksIn } from '../secrets/masks.js';

/** A place in an output, as one who edits a certain document sees it. */
export interface Place {
  /** With all its cases, if it has some, and so the same for every reader. */
  readonly value: JsonValue;
  /** How a document says it: with its placeholders, and any other `${{` escaped. Edits start from this. */
  readonly written: JsonValue;
  /** Of a text or a list with placeholders: JSON Pointers to the keys that those name. */
  readonly uses?: readonly string[];
  /** The secrets of other platforms that `written` names. Saved here, it would name this platform's instead. */
  readonly borrowed?: readonly string[];
  /** Of a value with cases. */
  readonly condition?: Condition;
  /** Unless a placeholder brings those: `written`, split into what that document says and what it inherits. */
  readonly parts?: { readonly own: Slot; readonly inherited: Slot };
  /** Of an object. */
  readonly members?: ReadonlyMap<string, Place>;
  /** Of a leaf that the reader of the table has. */
  readonly run?: Run;
  /** Whether that document sets it, or some of it. */
  readonly isOwn: boolean;
  /** Whether something would be there without that. */
  readonly isInherited: boolean;
}

export interface Tree {
  /** The id of the output. */
  readonly seenAs: string;
  /** The document that an edit of it goes to. */
  readonly editedId: string;
  readonly shown: Shown;
  readonly root: Place;
  /** What the reader of the table gets. */
  readonly output: JsonObject;
  readonly hasCases: boolean;
  readonly leafCount: number;
  /** Who sets a value in it, and then whom they override. */
  readonly sources: readonly string[];
}

/** In an environment, an edit goes to the platform's overlay. */
export function editedIdOf(seenAs: string): string {
  return isOverlayId(platformOf(seenAs)) ? platformOf(seenAs) : seenAs;
}

export function* treeOf(annotated: Annotated, seenAs: string, shown: Shown): Task<Tree> {
  const { output, runs, templates = [], conditions = [] } = annotated;
  const conditional = new Map(conditions.map((each) => [each.path, each]));
  const editedId = editedIdOf(seenAs);
  const templated = new Map(templates.map((each) => [each.path, each]));
  const [platform] = splitPlatformInEnv(platformOf(seenAs));
  const isBorrowed = (label: string) => label.slice(0, label.lastIndexOf('.')) !== platform;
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
      written: shown.hasExpressions ? literally(value) : value,
      run,
      isOwn,
      isInherited: !isOwn || run.overrides.length > 0,
      members: isObject(value) ? new Map() : undefined,
    };
  }

  function withCases(condition: Condition, isAbsent: boolean): Place {
    const value = filledCases(condition);
    const given = isAbsent ? undefined : leaf(value);
    const outcomes = outcomesOf(condition);
    const isOwn = ({ source }: Outcome) => source === editedId;
    const isOthers = (outcome: Outcome) => !isOwn(outcome);
    if (isAbsent) leafCount++;
    return {
      value,
      written: writtenCases(condition) as JsonValue,
      condition,
      parts: condition.byPlaceholder
        ? undefined
        : { own: writtenCases(condition, isOwn), inherited: writtenCases(condition, isOthers) },
      borrowed: outcomes.flatMap(({ secrets = [] }) => secrets.filter(isBorrowed)),
      run: given?.run,
      isOwn: outcomes.some(isOwn),
      isInherited: outcomes.some(isOthers) || Boolean(given?.isInherited),
    };
  }

  /** @param given The same object, as the reader gets it. The runs are of that. */
  function* group(value: JsonObject, given: JsonObject, pointer: string): Task<Place> {
    // With all its keys absent, it is a leaf of the output.
    if (given.size === 0 && pointer !== '') leaf(given);
    const members = new Map<string, Place>();
    let isOwn = false;
    let isInherited = false;
    for (const [key, member] of value) {
      const own = templated.size + conditional.size > 0 ? pointer + formatPointer([key]) : '';
      const condition = conditional.get(own);
      const place = condition
        ? withCases(condition, given.get(key) === undefined)
        : isObject(member) && member.size > 0
          ? yield* group(member, given.get(key) as JsonObject, own)
          : leaf(member);
      const found = place.parts ? undefined : templated.get(own);
      const borrowed = found?.secrets?.filter(isBorrowed);
      members.set(
        key,
        found ? { ...place, written: found.template, uses: found.uses, borrowed } : place,
      );
      isOwn ||= place.isOwn;
      isInherited ||= place.isInherited;
      if (isPauseDue()) yield;
    }
    const written = shown.hasExpressions
      ? new Map(Array.from(members, ([key, place]) => [key, place.written]))
      : value;
    const borrowed = [...members.values()].flatMap((place) => place.borrowed ?? []);
    return { value, written, borrowed, members, isOwn, isInherited };
  }

  const root = yield* group(outputWithCases(annotated), output, '');
  const sources = new Set([
    ...runs.map(({ source }) => source),
    ...runs.flatMap(({ overrides }) => overrides),
  ]);
  return {
    seenAs,
    editedId,
    shown,
    root,
    output,
    hasCases: conditions.length > 0,
    leafCount,
    sources: [...sources].filter((each) => each !== null),
  };
}

/** Whether what is written there can be saved elsewhere on this platform, with no secret changed or left as a mask. */
export function isCopyable({ written, borrowed }: Place): boolean {
  return !borrowed?.length && masksIn(written).length === 0;
}

export function placeAt({ root }: Tree, path: readonly string[]): Place | undefined {
  return path.reduce<Place | undefined>((place, key) => place?.members?.get(key), root);
}

/**
 * The pointer of the placeholder that gives the object in which a path lies, if one does. Nothing
 * can be written at such a path: an object with just that key would replace the placeholder.
 */
export function placeholderAbove(tree: Tree, path: readonly string[]): string | undefined {
  const length = path.findIndex((_, at) => placeAt(tree, path.slice(0, at))?.uses);
  return length < 0 ? undefined : formatPointer(path.slice(0, length));
}
