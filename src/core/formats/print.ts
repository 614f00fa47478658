import { printInto } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { Writer } from '../../json/writer.js';
import type { Task } from '../../support/task.js';
import type { OutputFormat } from '../../wire/names.js';
import { budgetFor } from '../insight/budget.js';
import { printProperties } from './properties.js';
import { type Naming, printVariables } from './variables.js';
import { printYamlOutput } from './yaml.js';

/** A format, and how to name variables if it is `env`. */
export interface Printing extends Naming {
  readonly format?: OutputFormat;
}

const PRINTERS: Readonly<
  Record<OutputFormat, (out: Writer, output: JsonObject, naming: Naming) => Task<void>>
> = {
  json: (out, output) => printInto(out, output),
  yaml: (out, output) => printYamlOutput(out, output),
  env: printVariables,
  properties: printProperties,
};

export function* printOutput(
  output: JsonObject,
  { format = 'json', ...naming }: Printing,
): Task<Uint8Array[]> {
  const out = new Writer(format === 'json' ? undefined : budgetFor(`the output as ${format}`));
  yield* PRINTERS[format](out, output, naming);
  return out.finish();
}

/** The same for printings that give the same text. */
export function keyOfPrinting({ format = 'json', style, prefix, dialect }: Printing): string {
  if (format !== 'env') return format;
  const flags = Object.entries({ style: style !== 'upper' && style, prefix, dialect });
  return format + flags.map(([flag, value]) => (value ? ` --${flag} ${value}` : '')).join('');
}

export function printingByKey(key: string): Printing {
  const [format, ...flags] = key.split(' --');
  return { format, ...Object.fromEntries(flags.map((flag) => flag.split(' '))) };
}
