import type { Measure } from '../../json/measure.js';
import { type Scalar, textOf } from '../../json/value.js';
import { endOfPiece } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { maskOf, SOME_TAG } from '../model/secrets.js';
import { escaped, formatPlaceholder, type Placeholder, Template } from './template.js';

/** Joins values into a text. If secrets or cases are left open in them, the result is a template again. */
export class TextBuilder {
  readonly #parts: (string | Placeholder)[] = [];
  /** What follows the last of those. */
  #text = '';

  /**
   * Gives how many characters that adds, with a mask for each secret.
   *
   * @param encodes How often to percent-encode it.
   */
  *add(value: Scalar, encodes = 0): Task<number> {
    let length = 0;
    for (const part of value instanceof Template ? value.parts : [textOf(value)]) {
      if (typeof part === 'string') {
        let piece = part;
        for (let round = 0; round < encodes; round++) piece = yield* percentEncoded(piece);
        this.#text += piece;
        length += piece.length;
      } else {
        this.#endText();
        this.#parts.push({ ...part, encodes: part.encodes + encodes });
        if (part.secret) length += maskOf({ ...part.secret, tag: SOME_TAG }).length;
      }
      if (isPauseDue()) yield;
    }
    return length;
  }

  /** Leaves a gap for a value that depends on the reader. */
  addLater(placeholder: Placeholder): void {
    this.#endText();
    this.#parts.push(placeholder);
  }

  /** @param origin The template that is being filled. */
  *finish({ writer, site }: Template, size?: Measure): Task<string | Template> {
    if (this.#parts.length === 0) return this.#text;
    this.#endText();
    let text = '';
    for (const part of this.#parts) {
      text += typeof part === 'string' ? escaped(part) : formatPlaceholder(part);
      if (isPauseDue()) yield;
    }
    return new Template(text, this.#parts, writer, site, size);
  }

  #endText(): void {
    if (this.#text !== '') this.#parts.push(this.#text);
    this.#text = '';
  }
}

function* percentEncoded(text: string): Task<string> {
  let encoded = '';
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = endOfPiece(text, start);
    // Half of a surrogate pair has no UTF-8, and is encoded as browsers do.
    encoded += encodeURIComponent(text.slice(start, end).replace(/\p{Cs}/gu, '\uFFFD'));
    if (end < text.length) yield;
  }
  return encoded;
}
