import { printJsonTask } from '../../json/print.js';
import { isScalar, type JsonObject, type Scalar, textOf } from '../../json/value.js';
import type { Writer } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { VARIABLE_PREFIX, type VariableDialect, type VariableStyle } from '../../wire/names.js';
import { invalidRequest } from '../errors.js';
import { DIALECTS } from './dialects.js';
import { flatten } from './flatten.js';
import { DOTNET_FOR_SHELLS, STYLES, type Style } from './styles.js';

export interface Naming {
  readonly style?: VariableStyle;
  /** Put before each name, as it is. */
  readonly prefix?: string;
  /** The program that is to read them from a file. */
  readonly dialect?: VariableDialect;
}

const NUL_OR_HALF = /[\0\p{Surrogate}]/u;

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

/** An output as the variables of a process. */
export function variablesOf(
  output: JsonObject,
  { style = 'upper', prefix }: Naming,
): Task<Map<string, string>> {
  return variablesIn(STYLES[style], output, prefix);
}

/** @param objection Why one of them will not do for the caller. */
function* variablesIn(
  { spell, separator, entersArrays = false, fitsShells, isDotnet }: Style,
  output: JsonObject,
  prefix = '',
  objection?: (name: string, text: string) => string | undefined,
): Task<Map<string, string>> {
  checkPrefix(prefix);
  const variables = yield* flatten(output, {
    noun: 'variables',
    entersArrays,
    ignoresCase: isDotnet,
    keepsSiblingsApart: true,
    nameOf(parent, step) {
      const word = spell(String(step));
      if (parent !== undefined) return parent + separator + word;
      return fitsShells ? (prefix + word).replace(/^\d/, '_$&') : prefix + word;
    },
    *leafOf(value) {
      if (isScalar(value)) return textOfScalar(value);
      // With arrays entered, only an empty one or an empty object is left, and .NET has no value for those.
      return isDotnet ? '' : yield* printJsonTask(value);
    },
    objection(name, text) {
      if (name === '') return 'has no name';
      if (NUL_OR_HALF.test(name) || NUL_OR_HALF.test(text as string))
        return 'has a NUL or half of a character in it';
      if (name.includes('=')) return 'would have "=" in its name';
      return objection?.(name, text as string);
    },
    // .NET takes the first two of three underscores for the separator.
    objectionToEntering: (name) =>
      isDotnet && /(?<!_)(?:__)*_$/.test(name)
        ? 'ends in "_", which .NET would give to the keys inside it'
        : undefined,
  });
  return variables as Map<string, string>;
}

export function textOfScalar(value: Scalar): string {
  return textOf(value ?? '');
}

/** A file of variables, from which the program that the dialect names reads just these values. */
export function* printVariables(out: Writer, output: JsonObject, naming: Naming): Task<void> {
  const { style = 'upper', dialect = 'sh', prefix } = naming;
  const { names, marksFor, escape: escapePiece = (piece) => piece } = DIALECTS[dialect];
  const how = style === 'dotnet' && !naming.dialect ? DOTNET_FOR_SHELLS : STYLES[style];
  const variables = yield* variablesIn(how, output, prefix, (name, text) => {
    if (isRunByShells(name, text))
      return `would be ${name}, which a shell evaluates; give a prefix`;
    if (!names.test(name)) return `would be ${quote(name)}, a name that ${dialect} does not read`;
    const marks = marksFor(text, name);
    return typeof marks === 'string' ? `has ${marks}, which ${dialect} does not read` : undefined;
  });
  for (const [name, text] of variables) {
    const [open, close] = marksFor(text, name);
    out.text(`${name}=${open}`);
    yield* out.escaped(text, escapePiece);
    out.text(`${close}\n`);
    if (isPauseDue()) yield;
  }
}
