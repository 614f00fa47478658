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
export function keyOfPrinting({ format = 'json', style, prefix }: Printing): string {
  return format === 'env'
    ? [format, style && `--style ${style}`, prefix && `--prefix ${prefix}`]
        .filter(Boolean)
        .join(' ')
    : format;
}

export function printingByKey(key: string): Printing {
  const [, format, style, prefix] = /^(\w+)(?: --style (\w+))?(?: --prefix (\w+))?/.exec(key) ?? [];
  return { format, style, prefix } as Printing;
}
