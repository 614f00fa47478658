import { type Printing, printOutput } from '../../core/formats/print.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { printExactly } from '../terminal.js';
import { printValue } from './report.js';
import { adviseOnFile } from './variable-advice.js';

/** An output as the text of a file. */
export function formatOutput(
  output: JsonObject,
  printing: Printing & { readonly json?: boolean },
): string {
  if ((printing.format ?? 'json') === 'json')
    return `${printing.json ? printJson(output) : printPretty(output)}\n`;
  const text = Buffer.concat(runAtOnce(printOutput(output, printing))).toString();
  if (printing.format === 'env') adviseOnFile(output, printing, text);
  return text;
}

export function printFormatted(
  output: JsonObject,
  printing: Printing & { readonly json?: boolean },
): void {
  // JSON keeps its meaning when it is made safe for a terminal. The others would not.
  if ((printing.format ?? 'json') === 'json') printValue(output, printing);
  else printExactly(formatOutput(output, printing));
}
