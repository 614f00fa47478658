/** Quotes a user's text for a message, cut short so that a huge input is not echoed back. */
export function quote(text: string, most = 140): string {
  return JSON.stringify(shorten(text, most));
}

export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** `a, b, c and 7 more` */
export function listSome(items: readonly string[], most = 10): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** `1 output`, `3 outputs` */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function formatSize(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes / 2 ** 10} KiB` : `${bytes / 2 ** 20} MiB`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** One UTF-16 unit as JSON, YAML and Java escape it. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `a`, `a and b`, `a, b and c` */
export function listWith(word: 'and' | 'or', items: readonly string[]): string {
  return items.length > 1
    ? `${items.slice(0, -1).join(', ')} ${word} ${items.at(-1)}`
    : items.join('');
}

/** The same text, but not as a slice, which would keep the whole of what it was cut from in memory. */
export function detached(text: string): string {
  return JSON.parse(JSON.stringify(text));
}

/** A measured value, with no more digits than anyone reads. */
export function roughly(value: number): string {
  return String(Number(value.toPrecision(6)));
}
