import { MAX_DOCUMENT_BYTES } from '../limits.js';
import { printJson, printPretty } from '../print.js';
import type { Format } from '../read.js';
import type { JsonObject } from '../value.js';

/** The text of a document, with its comments and layout. Its lines end in LF. */
export interface Source {
  readonly format: Format;
  readonly text: string;
}

export function sourceOfText(text: string, format: Format): Source {
  return { format, text: text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n') };
}

/** Whether it says more than its value does. Only for a text that parses. */
export function isWorthKeeping({ format, text }: Source): boolean {
  if (format === 'yaml') return true;
  let isInString = false;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '\\') index++;
    else if (text[index] === '"') isInString = !isInString;
    else if (text[index] === '/' && !isInString) return true;
  }
  return false;
}

/** For text that has no file name or media type. */
export function guessSource(text: string): Source {
  return sourceOfText(text, /^\s*(?:[{[/]|$)/.test(text) ? 'json' : 'yaml');
}

/** What stands for the source of a document that has none. */
export function plainSource(content: JsonObject): Source {
  const pretty = `${printPretty(content)}\n`;
  const fits =
    pretty.length <= MAX_DOCUMENT_BYTES &&
    new TextEncoder().encode(pretty).length <= MAX_DOCUMENT_BYTES;
  return { format: 'json', text: fits ? pretty : printJson(content) };
}
