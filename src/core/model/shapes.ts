// A store is loaded as texts, and most of them differ from another only in their values, as one
// version of an app does from the last. Compiling such a text would only find the same again.

import type { Packed } from '../../json/packed.js';
import { SharedValues } from '../../support/shared-values.js';
import { OPEN } from '../placeholders/template.js';
import type { Document } from './document.js';
import { platformOf } from './names.js';
import { copyOf } from './packing.js';

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const DIRECTIVE = String.raw`"@\w+":(?:${STRING}|\[(?:${STRING},?)*\])`;
/** In compact JSON, either what belongs to the shape, or else a value other than `null`. */
const TOKEN = new RegExp(String.raw`(${DIRECTIVE}|${STRING}:)|${STRING}|[-\dtf][^,\]}]*`, 'g');

const UTF_8 = new TextEncoder();

/** The texts with the same keys and directives, and with objects, arrays and nulls in the same places. */
export class Shape {
  #first: Document | undefined;

  /** What compiling and packing would give, if that is known. */
  documentOf(id: string, content: Packed): Document | undefined {
    const first = this.#first;
    if (!first || extendsOwnPlatform(id, first) || content.text.includes(OPEN)) return undefined;
    return copyOf(first, content, bytesOf(content.text));
  }

  /** Gives the document back. */
  learn(id: string, content: Packed, document: Document): Document {
    const isPlain = document.content === content && document.expressionAt === undefined;
    // A text that is not compact may have been split into tokens wrongly.
    if (isPlain && !extendsOwnPlatform(id, document) && document.bytes === bytesOf(content.text))
      this.#first = document;
    return document;
  }
}

export class Shapes {
  readonly #shapes = new SharedValues<Shape>();

  of({ text }: Packed): Shape {
    return this.#shapes.get(text.replace(TOKEN, '$1'), () => new Shape());
  }
}

/** The signature of such a document says so. */
function extendsOwnPlatform(id: string, { uses }: Document): boolean {
  const platform = platformOf(id);
  return uses.some(({ reference }) => reference.platform === platform);
}

function bytesOf(text: string): number {
  return /[^ -~]/.test(text) ? UTF_8.encode(text).length : text.length;
}
