import { isBlock } from '../../json/source/print-yaml.js';
import { isArray, type JsonArray, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { budgetFor } from '../insight/budget.js';
import { inside, pointerTo, type Site } from '../model/document.js';

const MOST_FAULTS = 10;

/** How a format with no nesting names the values of an output. */
export interface Flattening {
  /** Ends "… cannot be written as". */
  readonly noun: string;
  /** Whether an array's items are named one by one. */
  readonly entersArrays: boolean;
  /** @param parent None at the top. */
  nameOf(parent: string | undefined, step: string | number): string;
  /** Why it cannot hold this, as the end of "/path …". */
  objection?(name: string, value: JsonValue): string | undefined;
}

/** By name, each value that is not entered. It refuses two paths with one name, as one would be lost. */
export function* flatten(output: JsonObject, how: Flattening): Task<Map<string, JsonValue>> {
  const leaves = new Map<string, JsonValue>();
  const places = new Map<string, Site>();
  const faults: string[] = [];
  const paths: string[] = [];
  const spend = budgetFor(`the output as ${how.noun}`);

  function add(name: string, value: JsonValue, site: Site): void {
    const twin = places.get(name);
    const objection = twin
      ? `and ${quote(pointerTo(twin))} would both be ${quote(name)}`
      : how.objection?.(name, value);
    if (objection === undefined) {
      leaves.set(name, value);
      places.set(name, site);
    } else if (faults.length < MOST_FAULTS) {
      faults.push(`${quote(pointerTo(site))} ${objection}`);
      paths.push(...(twin ? [pointerTo(twin)] : []), pointerTo(site));
    }
  }

  function* visit(container: JsonArray | JsonObject, parent?: string, outer?: Site): Task<void> {
    for (const [step, value] of isArray(container) ? container.entries() : container) {
      const name = how.nameOf(parent, step);
      const site = inside(outer, step);
      spend(name.length);
      if (isBlock(value) && (how.entersArrays || !isArray(value))) yield* visit(value, name, site);
      else add(name, value, site);
      if (isPauseDue()) yield;
    }
  }

  yield* visit(output);
  if (faults.length === 0) return leaves;
  throw new StemmaError(
    'unprintable',
    `the output cannot be written as ${how.noun}: ${faults.join('; ')}`,
    { paths },
  );
}
