import { printJsonTask } from '../../json/print.js';
import { isScalar, type JsonObject, type Scalar, textOf } from '../../json/value.js';
import type { Writer } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { VARIABLE_PREFIX, type VariableStyle } from '../../wire/names.js';
import { invalidRequest } from '../errors.js';
import { flatten } from './flatten.js';

export interface Naming {
  readonly style?: VariableStyle;
  /** Put before each name, as it is. */
  readonly prefix?: string;
}

const WORD_BOUNDARY = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Bash takes what is assigned to these for arithmetic, which can hold a command. */
const ARITHMETIC = /^(?:S?RANDOM|SECONDS|OPTIND|HISTCMD|MAILCHECK|BASHPID|LINENO)$/;
/** A shell expands or runs these later, as for a prompt. */
const EXPANDED = /^(?:PS[0-4]|MAILPATH|ENV|BASH_ENV)$/;

/** Whether a shell that is given this variable might run a part of its value. */
export function isRunByShells(name: string, value: string): boolean {
  if (ARITHMETIC.test(name)) return !/^\d*$/.test(value);
  return name === 'PROMPT_COMMAND' || (EXPANDED.test(name) && /[$`\\/]/.test(value));
}

function checkPrefix(prefix: string): void {
  if (VARIABLE_PREFIX.test(prefix)) return;
  throw invalidRequest(
    `${quote(prefix)} is not a prefix such as APP_: use letters, digits and "_", and start with no digit`,
  );
}

/**
 * An output as environment variables.
 *
 * @param objection Why one of them will not do for the caller.
 */
export function* variablesOf(
  output: JsonObject,
  { style, prefix = '' }: Naming,
  objection?: (name: string, text: string) => string | undefined,
): Task<Map<string, string>> {
  checkPrefix(prefix);
  const isDotnet = style === 'dotnet';
  const leaves = yield* flatten(output, {
    noun: 'variables',
    entersArrays: isDotnet,
    nameOf(parent, step) {
      const plain = String(step).replace(/[^A-Za-z\d]/gu, '_');
      const word = isDotnet ? plain : plain.replace(WORD_BOUNDARY, '_').toUpperCase();
      if (parent !== undefined) return parent + (isDotnet ? '__' : '_') + word;
      return (prefix + word).replace(/^\d/, '_$&');
    },
    objection(name, value) {
      if (name === '') return 'has no name';
      if (typeof value === 'string' && (value.includes('\0') || LONE_SURROGATE.test(value)))
        return 'has a NUL or half of a character in it';
      // A list is printed later, with pauses. Any other text in its place would be judged alike.
      return objection?.(name, isScalar(value) ? textOfScalar(value) : '[$]');
    },
  });

  const variables = new Map<string, string>();
  for (const [name, value] of leaves) {
    variables.set(name, isScalar(value) ? textOfScalar(value) : yield* printJsonTask(value));
    if (isPauseDue()) yield;
  }
  return variables;
}

export function textOfScalar(value: Scalar): string {
  return textOf(value ?? '');
}

/** Lines that `sh` can source, and that dotenv reads. */
export function* printVariables(out: Writer, output: JsonObject, naming: Naming): Task<void> {
  const variables = yield* variablesOf(output, naming, (name, text) =>
    isRunByShells(name, text)
      ? `would be ${name}, which a shell evaluates; give a prefix`
      : undefined,
  );
  for (const [name, text] of variables) {
    const quoteMark = /^[\w@%+=:,./-]*$/.test(text) ? '' : "'";
    out.text(`${name}=${quoteMark}`);
    yield* out.escaped(text, (piece) => piece.replaceAll("'", "'\\''"));
    // dotenv would read on from \' to the next quote mark. This gives it one where it cannot end.
    out.text(quoteMark + (text.endsWith('\\') ? " # the 'backslash' is literal\n" : '\n'));
    if (isPauseDue()) yield;
  }
}
