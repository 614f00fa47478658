import { MAX_DOCUMENT_BYTES, MAX_NESTING } from '../../json/limits.js';
import type { Measure } from '../../json/measure.js';
import { formatPointer } from '../../json/pointer.js';
import { EMPTY_OBJECT, type JsonObject, type JsonValue } from '../../json/value.js';
import { formatSize } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { NOTHING } from './directives.js';
import type { Reference } from './names.js';
import type { SecretName } from './secrets.js';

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
  /** As written: the reference with its part, if it has one. */
  readonly mention: string;
  /** Of the object that extends it; none for the top. */
  readonly site: Site | undefined;
  /** What the part must be. Only an object that is nothing but this use can stand for any value. */
  readonly needs: 'an object' | 'an array' | 'any value';
}

/** Content whose directives have been checked and found. */
export interface Document extends Measure {
  readonly content: JsonObject;
  /** What is resolved: the content or, with expressions on, that with its templates and cases. */
  readonly body: JsonObject;
  /** Its keys at every depth, for a cascade. For a value that is no object and has no directive in it, any of its sort may stand. */
  readonly outline: JsonObject;
  readonly published: boolean;
  /** In document order. */
  readonly uses: readonly Use[];
  /** The same for documents with the same uses, in the same order and at the same depths. */
  readonly signature: string;
  /** What its top level drops. */
  readonly unset: readonly string[];
  /** The containers below the top that have a directive in them. All others are plain data. */
  readonly carriers: ReadonlySet<JsonValue>;
  /** The most times that its output can hold any one thing that it inherits. */
  readonly copies: number;
  readonly hasPartsOrSpreads: boolean;
  /** A JSON Pointer to the first place that seems to use expressions, whether they are on or not. */
  readonly expressionAt: string | undefined;
  /** Those that its placeholders name. */
  readonly secrets: readonly SecretName[];
  /** Its id, if it is an overlay. */
  readonly overlay?: string;
}

export const UNPUBLISHED: Document = {
  content: EMPTY_OBJECT,
  body: EMPTY_OBJECT,
  outline: EMPTY_OBJECT,
  published: false,
  bytes: '{}'.length,
  nesting: 1,
  uses: [],
  signature: '',
  unset: NOTHING,
  carriers: new Set(),
  copies: 1,
  hasPartsOrSpreads: false,
  expressionAt: undefined,
  secrets: [],
};

/** Whether a use takes a whole parent at the top, and so with its templates. All others take what is filled. */
export function isInherited({ site, mention, reference }: Use): boolean {
  return !site && mention === reference.text;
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

export function inside(parent: Site | undefined, key: Site['key']): Site {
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

/** Each mention once, in document order, with its reference. */
export function mentionsOf({ uses }: Document): Map<string, string> {
  return new Map(uses.map(({ mention, reference }) => [mention, reference.text]));
}

/** Whether a document's `expressionAt` is a condition's keyword, and not a placeholder. */
export function isConditionAt(path: string): boolean {
  return /\/@[^/$]*$/.test(path);
}
