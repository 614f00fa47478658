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
  /** Whether its reader takes `a` and `A` for one name. */
  readonly ignoresCase?: boolean;
  /** Whether to refuse two objects side by side that get one name, as their members would mingle. */
  readonly keepsSiblingsApart?: boolean;
  /** @param parent None at the top. */
  nameOf(parent: string | undefined, step: string | number): string;
  /** What stands for a value that is not entered; by default, itself. */
  leafOf?(value: JsonValue): Task<JsonValue>;
  /** Why it cannot hold this, as the end of "/path …". */
  objection?(name: string, value: JsonValue): string | undefined;
  /** The same, for an object or an array that it would enter. */
  objectionToEntering?(name: string): string | undefined;
}

/** By name, each value that is not entered. It refuses two paths with one name, as one would be lost. */
export function* flatten(output: JsonObject, how: Flattening): Task<Map<string, JsonValue>> {
  const leaves = new Map<string, JsonValue>();
  const places = new Map<string, Site>();
  const faults: string[] = [];
  const paths: string[] = [];
  const spend = budgetFor(`the output as ${how.noun}`);

  /** Takes a name among others, and notes a fault if it is taken or will not do. */
  function claim(taken: Map<string, Site>, name: string, site: Site, objection?: string): void {
    const key = how.ignoresCase ? name.toLowerCase() : name;
    const twin = taken.get(key);
    const fault = twin ? `and ${quote(pointerTo(twin))} would both be ${quote(name)}` : objection;
    if (fault === undefined) taken.set(key, site);
    else if (faults.length < MOST_FAULTS) {
      faults.push(`${quote(pointerTo(site))} ${fault}`);
      paths.push(...(twin ? [pointerTo(twin)] : []), pointerTo(site));
    }
  }

  function* visit(container: JsonArray | JsonObject, parent?: string, outer?: Site): Task<void> {
    const siblings = new Map<string, Site>();
    for (const [step, value] of isArray(container) ? container.entries() : container) {
      const name = how.nameOf(parent, step);
      const site = inside(outer, step);
      spend(name.length);
      if (isBlock(value) && (how.entersArrays || !isArray(value))) {
        if (!how.keepsSiblingsApart) siblings.clear();
        claim(siblings, name, site, how.objectionToEntering?.(name));
        yield* visit(value, name, site);
      } else {
        const leaf = how.leafOf ? yield* how.leafOf(value) : value;
        claim(places, name, site, how.objection?.(name, leaf));
        leaves.set(name, leaf);
      }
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
