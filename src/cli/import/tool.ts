import type { JsonObject } from '../../json/value.js';
import { aboutFile } from '../files.js';
import type { Comment } from './comments.js';
import type { InputFile } from './formats.js';
import { overlayBetween } from './overlay.js';

/** One file, and the environment that its name gives it. */
export interface Input extends InputFile {
  readonly environment: string | undefined;
  readonly ending: string;
}

/** A document or an overlay to write. */
export interface Draft {
  /** A platform that extends the one which the command names. */
  readonly service?: string;
  /** By the tool's name for it. */
  readonly environment: string | undefined;
  readonly content: JsonObject;
  /** All that the tool would load there, and so what the output must be. */
  readonly output: JsonObject;
  /** The files whose text it can keep. */
  readonly inputs: readonly Input[];
  /** Given by a tool whose keys are laid out anew, so that a file's text cannot just be edited. */
  readonly comments?: readonly Comment[];
}

export interface ImportTarget {
  readonly platform: string;
  readonly version: string;
  readonly services?: readonly string[];
}

export interface Tool {
  readonly name: string;
  /** Of a file's name, with the groups `environment` and `ending`. */
  readonly files: RegExp;
  /** Why a file of this environment is not carried over. */
  refuses?(environment: string): string | undefined;
  load(inputs: readonly Input[], target: ImportTarget): Promise<Draft[]>;
}

/** For a tool that reads the base files, and then those of one environment. */
export async function inLayers<Layer>(
  inputs: readonly Input[],
  read: (input: Input) => Layer,
  combine: (layers: readonly Layer[]) => JsonObject,
): Promise<Draft[]> {
  const values = new Map<Input, Layer>();
  for (const input of inputs) values.set(input, await aboutFile(input.path, () => read(input)));
  const inputsOf = (name: string | undefined) =>
    inputs.filter(({ environment }) => environment === name);
  const layersOf = (name: string | undefined) =>
    inputsOf(name).map((input) => values.get(input) as Layer);
  const base = combine(layersOf(undefined));
  return [...new Set([undefined, ...inputs.map((input) => input.environment)])].map(
    (environment) => {
      const output = environment ? combine([undefined, environment].flatMap(layersOf)) : base;
      const content = environment ? overlayBetween(base, output) : base;
      return { environment, content, output, inputs: inputsOf(environment) };
    },
  );
}

export function byEnding(inputs: readonly Input[], order: readonly string[]): Input[] {
  return inputs.toSorted((a, b) => order.indexOf(a.ending) - order.indexOf(b.ending));
}
