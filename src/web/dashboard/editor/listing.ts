import { printPretty } from '../../../json/print.js';
import { isObject, type JsonObject } from '../../../json/value.js';
import type { Task } from '../../../support/task.js';
import type { Annotated, Run } from '../../../wire/insight.js';

/** An output laid out as text, and where each line of it comes from. */
export interface Listing {
  readonly output: JsonObject;
  readonly hasCases: boolean;
  readonly text: string;
  /** By line, from 0. A line that only opens or closes an object has none. */
  readonly origins: readonly (Run | undefined)[];
  /** Each source once, in the order that they first appear. */
  readonly sources: readonly Run['source'][];
}

export function* listOutput({ output, runs, conditions }: Annotated): Task<Listing> {
  const lines = ['{'];
  const origins: (Run | undefined)[] = [undefined];
  const leaves = runs.flatMap((run) => Array<Run>(run.count).fill(run)).values();

  function add(line: string, origin?: Run): void {
    lines.push(line);
    origins.push(origin);
  }

  function* list(object: JsonObject, indent: string): Task<void> {
    let left = object.size;
    for (const [key, value] of object) {
      const opening = `${indent}${JSON.stringify(key)}: `;
      const comma = --left > 0 ? ',' : '';
      if (isObject(value) && value.size > 0) {
        add(`${opening}{`);
        yield* list(value, `${indent}  `);
        add(`${indent}}${comma}`);
        continue;
      }
      const origin = leaves.next().value;
      const text = opening + printPretty(value).replaceAll('\n', `\n${indent}`) + comma;
      for (const line of text.split('\n')) add(line, origin);
    }
    yield;
  }

  yield* list(output, '  ');
  add('}');
  return {
    output,
    hasCases: conditions !== undefined,
    text: lines.join('\n'),
    origins,
    sources: [...new Set(runs.map(({ source }) => source))],
  };
}
