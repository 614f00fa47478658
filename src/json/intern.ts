// Parsed values outlive their source text, and documents repeat each other's keys and settings.
// So what a parser keeps is copied out of the text, and shared if it is short.

import { JsonNumber } from './value.js';

export const MAX_SHARED_LENGTH = 48;
const MAX_ENTRIES = 8192;

export const internString = interning((text) => text);

/** The text must be a number in JSON's grammar. */
export const internNumber = interning((text) => new JsonNumber(text));

function interning<Value>(create: (text: string) => Value): (text: string) => Value {
  const table = new Map<string, Value>();
  return (text) => {
    if (text.length > MAX_SHARED_LENGTH) return create(detach(text));
    const known = table.get(text);
    if (known !== undefined) return known;
    // Starting over needs no bookkeeping, and what is common is back at once.
    if (table.size === MAX_ENTRIES) table.clear();
    const copy = detach(text);
    const value = create(copy);
    table.set(copy, value);
    return value;
  };
}

/** From 13 characters on, V8's substrings are views that keep the whole source alive. */
function detach(text: string): string {
  return text.length < 13 ? text : JSON.parse(JSON.stringify(text));
}
