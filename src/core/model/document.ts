import { MAX_DOCUMENT_BYTES, MAX_NESTING } from '../../json/limits.js';
import { type Measure, measure } from '../../json/measure.js';
import { formatPointer } from '../../json/pointer.js';
import {
  EMPTY_OBJECT,
  isArray,
  isListOfText,
  isObject,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { formatSize, quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { parseReference, type Reference } from './names.js';

export const EXTENDS = '@extends';
export const UNSET = '@unset';
const NEAR_MISS = /^@(extend|unset)s?$/i;

/** Somewhere below the top of a document. Linked, since many places can share one very long path. */
export interface Place {
  readonly parent: Place | undefined;
  readonly key: string | number;
  /** How many containers enclose it. */
  readonly depth: number;
}

/** One mention of a reference. */
export interface Use {
  readonly reference: Reference;
  /** Of the object that extends it; none for the top. */
  readonly place: Place | undefined;
}

/** Content whose directives have been checked and found. */
export interface Document {
  readonly content: JsonObject;
  readonly published: boolean;
  readonly extent: Measure;
  /** In document order. */
  readonly uses: readonly Use[];
  /** The containers below the top that have a directive in them. All others are plain data. */
  readonly carriers: ReadonlySet<JsonValue>;
  /** The reference, if one `@extends` of one parent at the top is its only directive, as is usual. */
  readonly soleParent: string | undefined;
}

const NO_CARRIERS: ReadonlySet<JsonValue> = new Set();

export const UNPUBLISHED: Document = {
  content: EMPTY_OBJECT,
  published: false,
  extent: measure(EMPTY_OBJECT),
  uses: [],
  carriers: NO_CARRIERS,
  soleParent: undefined,
};

export function compileDocument(id: string, content: JsonObject): Document {
  const extent = measureDocument(id, content);
  const uses: Use[] = [];
  const carriers = new Set<JsonValue>();

  function scan(container: JsonArray | JsonObject, place: Place | undefined): boolean {
    let carries = false;
    for (const [key, item] of isArray(container) ? container.entries() : container) {
      if (typeof key === 'string' && key[0] === '@' && NEAR_MISS.test(key)) {
        readDirective(key, item, place);
        carries = true;
      } else if ((isArray(item) || isObject(item)) && scan(item, inside(place, key))) {
        carriers.add(item);
        carries = true;
      }
    }
    return carries;
  }

  function readDirective(key: string, value: JsonValue, place: Place | undefined): void {
    try {
      for (const reference of checkDirective(key, value)) uses.push({ reference, place });
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
      const path = pointerTo(inside(place, key));
      throw new StemmaError('invalid_directive', `${id} at ${quote(path)}: ${error.message}`, {
        id,
        path,
      });
    }
  }

  scan(content, undefined);
  const isSimple = uses.length === 1 && carriers.size === 0 && content.get(UNSET) === undefined;
  return {
    content,
    published: true,
    extent,
    uses: uses.slice(), // A copy has no spare capacity, which adds up over many documents.
    carriers: carriers.size > 0 ? carriers : NO_CARRIERS,
    soleParent: isSimple ? uses[0]?.reference.text : undefined,
  };
}

function inside(parent: Place | undefined, key: Place['key']): Place {
  return { parent, key, depth: (parent?.depth ?? 0) + 1 };
}

export function pointerTo(place: Place | undefined): string {
  return place ? pointerTo(place.parent) + formatPointer([place.key]) : '';
}

/** Each reference once, in document order. */
export function referencesOf({ uses }: Document): Reference[] {
  return [...new Map(uses.map(({ reference }) => [reference.text, reference])).values()];
}

/** The references or keys that a checked directive names. */
export function directiveOf(object: JsonObject, key: string): readonly string[] {
  const value = object.get(key) ?? [];
  return typeof value === 'string' ? [value] : (value as readonly string[]);
}

function checkDirective(key: string, value: JsonValue): Reference[] {
  const refuse = (reason: string) => new StemmaError('invalid_directive', reason);
  if (key === UNSET) {
    if (isListOfText(value)) return [];
    throw refuse(`"${UNSET}" takes a list of keys, such as ["debug"]`);
  }
  if (key === EXTENDS) {
    const texts = typeof value === 'string' ? [value] : value;
    if (isListOfText(texts)) return texts.map(parseReference);
    throw refuse(`"${EXTENDS}" takes a reference such as "core/^1.0.0", or a list of references`);
  }
  throw refuse(`unknown directive; did you mean "${/^@e/i.test(key) ? EXTENDS : UNSET}"?`);
}

/** Refuses what is past the limits of a document. */
export function measureDocument(id: string, content: JsonObject): Measure {
  const extent = measure(content, MAX_DOCUMENT_BYTES);
  if (extent.bytes > MAX_DOCUMENT_BYTES) {
    const limit = formatSize(MAX_DOCUMENT_BYTES);
    throw new StemmaError('too_large', `${id} is larger than ${limit} as compact JSON`, { id });
  }
  if (extent.nesting > MAX_NESTING) {
    throw new StemmaError('too_deep', `${id} has nesting deeper than ${MAX_NESTING} levels`, {
      id,
    });
  }
  return extent;
}
