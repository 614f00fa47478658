// The tests that `--when` gives.

import { PERCENT, VERSION } from '../core/conditions/context.js';
import { readTests, type Vocabulary } from '../core/conditions/tests.js';
import { unlessRefused } from '../core/errors.js';
import { inside } from '../core/model/document.js';
import { equal } from '../json/equal.js';
import { fromPlain } from '../json/plain.js';
import type { JsonObject, JsonValue } from '../json/value.js';
import { quote } from '../support/text.js';
import { names } from './options.js';
import { CliError } from './terminal.js';

/** As the `if` of a case. The server checks the rest, as it does for any document. */
export function parseTests(texts: readonly string[], { attributes }: Vocabulary): JsonObject {
  const tests = new Map<string, JsonValue>();
  for (const text of texts) {
    const refuse = (reason: string) => new CliError(`--when ${quote(text)}: ${reason}`);
    const [, name, sign, given = ''] = /^\s*([\w-]+)\s*(!?=)\s*(\S.*?)\s*$/s.exec(text) ?? [];
    if (!name) throw refuse(adviceOn(text));
    if (tests.has(name))
      throw refuse(`${name} is tested already; give it one range, or its values with commas`);
    const isRange = name === VERSION || attributes[name] === 'version';
    if (sign === '!=' && (isRange || name === PERCENT))
      throw refuse(`"!=" goes only with texts; write what ${name} is to be`);
    if (name === PERCENT && !/^\d+(?:\.\d+)?%?$/.test(given))
      throw refuse('give a number from 0 to 100');
    const listed = names(given);
    const named = listed.length === 1 ? given : listed;
    if (name === PERCENT) tests.set(name, fromPlain(Number.parseFloat(given)));
    else if (isRange) tests.set(name, given);
    else tests.set(name, sign === '=' ? named : new Map([['not', named]]));
  }
  return tests;
}

function adviceOn(text: string): string {
  const [, name, range] = /^\s*([\w-]+)\s*([<>^~].*)$/s.exec(text) ?? [];
  if (name) return `a range follows "=" too, as in '${name}=${range}'`;
  // A shell takes an unquoted ">" or "<" for itself, and leaves "version=".
  return "write NAME=VALUE, in quotes if it has < or >: country=DE,AT or 'version=>=4.3.0'";
}

/** Whether the same readers pass both, however they are spelled. */
export function areSameTests(a: JsonObject, b: JsonObject, vocabulary: Vocabulary): boolean {
  const [one, other] = [a, b].map((tests) =>
    unlessRefused(() => readTests('', tests, inside(undefined, ''), '', vocabulary).key),
  );
  return one === undefined ? equal(a, b) : one === other;
}
