import { internString } from '../../json/intern.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from '../../json/limits.js';
import { type Measure, scalarBytes } from '../../json/measure.js';
import { formatPointer } from '../../json/pointer.js';
import {
  EMPTY_OBJECT,
  isArray,
  isListOfText,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { formatSize, quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { parseReference, type Reference } from './names.js';

export const EXTENDS = '@extends';
export const UNSET = '@unset';
const NEAR_MISS = /^@(extend|unset)s?$/i;

/** Somewhere below the top of a document. Linked, since many sites can share one very long path. */
export interface Site {
  readonly parent: Site | undefined;
  readonly key: string | number;
  /** How many containers enclose it. */
  readonly depth: number;
}

/** One mention of a reference. Which version that selects is a `Link`, which many uses share. */
export interface Use {
  readonly reference: Reference;
  /** Of the object that extends it; none for the top. */
  readonly site: Site | undefined;
}

/** Content whose directives have been checked and found. */
export interface Document extends Measure {
  readonly content: JsonObject;
  readonly published: boolean;
  /** In document order. */
  readonly uses: readonly Use[];
  /** The same for documents that use the same references, in the same order and at the same depths. */
  readonly signature: string;
  /** What its top level drops. */
  readonly unset: readonly string[];
  /** The containers below the top that have a directive in them. All others are plain data. */
  readonly carriers: ReadonlySet<JsonValue>;
}

const NO_CARRIERS: ReadonlySet<JsonValue> = new Set();
const NOTHING: readonly string[] = [];

export const UNPUBLISHED: Document = {
  content: EMPTY_OBJECT,
  published: false,
  bytes: '{}'.length,
  nesting: 1,
  uses: [],
  signature: '',
  unset: NOTHING,
  carriers: NO_CARRIERS,
};

/** Checks content against the limits and the rules for directives, in one pass. */
export function* compileDocument(id: string, content: JsonObject): Task<Document> {
  const uses: Use[] = [];
  const carriers = new Set<JsonValue>();
  let [bytes, nesting, signature, directives] = [0, 0, '', 0];

  function* scan(container: JsonArray | JsonObject, site: Site | undefined): Task<void> {
    nesting = Math.max(nesting, (site?.depth ?? 0) + 1);
    const directivesBefore = directives;
    // Two brackets, and a comma between any two members.
    bytes += 1 + Math.max(1, isArray(container) ? container.length : container.size);
    for (const [key, item] of isArray(container) ? container.entries() : container) {
      requireWithinLimits(id, bytes, nesting);
      if (typeof key === 'string') {
        bytes += scalarBytes(key) + ':'.length;
        if (key[0] === '@' && NEAR_MISS.test(key)) yield* readDirective(key, item, site);
      }
      if (isScalar(item)) bytes += scalarBytes(item);
      else yield* scan(item, inside(site, key));
      if (isPauseDue()) yield;
    }
    if (site && directives > directivesBefore) carriers.add(container);
  }

  function* readDirective(key: string, value: JsonValue, site: Site | undefined): Task<void> {
    directives++;
    try {
      for (const text of referencesIn(key, value)) {
        uses.push({ reference: parseReference(text), site });
        signature += `${site?.depth ?? 0} ${text.length} ${text}`;
        if (isPauseDue()) yield;
      }
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
      const path = pointerTo(inside(site, key));
      const message = `${id} at ${quote(path)}: ${error.message}`;
      throw new StemmaError('invalid_directive', message, { id, path });
    }
  }

  yield* scan(content, undefined);
  requireWithinLimits(id, bytes, nesting);
  return {
    content,
    published: true,
    bytes,
    nesting,
    uses: uses.slice(), // A copy has no spare capacity, which adds up over many documents.
    signature: internString(signature),
    unset: directiveOf(content, UNSET),
    carriers: carriers.size > 0 ? carriers : NO_CARRIERS,
  };
}

export function requireWithinLimits(id: string, bytes: number, nesting: number): void {
  if (bytes > MAX_DOCUMENT_BYTES) {
    const limit = formatSize(MAX_DOCUMENT_BYTES);
    throw new StemmaError('too_large', `${id} is larger than ${limit} as compact JSON`, { id });
  }
  if (nesting > MAX_NESTING) {
    const message = `${id} has nesting deeper than ${MAX_NESTING} levels`;
    throw new StemmaError('too_deep', message, { id });
  }
}

function inside(parent: Site | undefined, key: Site['key']): Site {
  return { parent, key, depth: (parent?.depth ?? 0) + 1 };
}

export function pointerTo(site: Site | undefined): string {
  return site ? pointerTo(site.parent) + formatPointer([site.key]) : '';
}

/** Each reference once, in document order. */
export function referencesOf({ uses }: Document): Reference[] {
  const byText = new Map<string, Reference>();
  for (const { reference } of uses) byText.set(reference.text, reference);
  return [...byText.values()];
}

/** The references or keys that a checked directive names. */
export function directiveOf(object: JsonObject, key: string): readonly string[] {
  const value = object.get(key) ?? NOTHING;
  return typeof value === 'string' ? [value] : (value as readonly string[]);
}

/** Throws unless the directive is well formed. */
function referencesIn(key: string, value: JsonValue): readonly string[] {
  const refuse = (reason: string) => new StemmaError('invalid_directive', reason);
  if (key === UNSET) {
    if (isListOfText(value)) return NOTHING;
    throw refuse(`"${UNSET}" takes a list of keys, such as ["debug"]`);
  }
  if (key === EXTENDS) {
    const texts = typeof value === 'string' ? [value] : value;
    if (isListOfText(texts)) return texts;
    throw refuse(`"${EXTENDS}" takes a reference such as "core/^1.0.0", or a list of references`);
  }
  throw refuse(`unknown directive; did you mean "${/^@e/i.test(key) ? EXTENDS : UNSET}"?`);
}
