import type { JsonObject } from '../../json/value.js';
import { aboutFile } from '../files.js';
import type { InputFile } from './formats.js';

/** One file, and the environment that its name gives it. */
export interface Input extends InputFile {
  readonly environment: string | undefined;
  readonly ending: string;
}

/** By the tool's name for each environment, and `undefined` for none: all that the tool would load. */
export type Outputs = ReadonlyMap<string | undefined, JsonObject>;

export interface Tool {
  readonly name: string;
  /** Of a file's name, with the groups `environment` and `ending`. */
  readonly files: RegExp;
  /** Why a file of this environment is not carried over. */
  refuses?(environment: string): string | undefined;
  load(inputs: readonly Input[]): Promise<Outputs>;
}

/** For a tool that reads the base files, and then those of one environment. */
export async function inLayers(
  inputs: readonly Input[],
  read: (input: Input) => JsonObject,
  combine: (layers: readonly JsonObject[]) => JsonObject,
): Promise<Outputs> {
  const values = new Map<Input, JsonObject>();
  for (const input of inputs) values.set(input, await aboutFile(input.path, () => read(input)));
  const layersOf = (name: string | undefined) =>
    inputs
      .filter(({ environment }) => environment === name)
      .map((input) => values.get(input) as JsonObject);
  const names = new Set([undefined, ...inputs.map(({ environment }) => environment)]);
  return new Map(
    [...names].map((name) => [
      name,
      combine([...layersOf(undefined), ...(name ? layersOf(name) : [])]),
    ]),
  );
}

export function byEnding(inputs: readonly Input[], order: readonly string[]): Input[] {
  return inputs.toSorted((a, b) => order.indexOf(a.ending) - order.indexOf(b.ending));
}
