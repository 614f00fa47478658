// What a read says of who asks.

export const VERSION = 'version';
export const READER = 'reader';
export const PERCENT = 'percent';

/** What a query parameter that gives an attribute starts with. */
export const CONTEXT_PREFIX = 'ctx.';

export const LONGEST_ATTRIBUTE = 256;

/** By name: attributes and, in place of the selected one, `version`. As a caller may give them. */
export type GivenContext = Readonly<Record<string, string | number | boolean | undefined>>;

/** The same, with only what a test could pass. */
export type Attributes = Readonly<Record<string, string>>;

/** All that cases are chosen by. */
export interface Context {
  readonly version: string;
  readonly reader?: string;
  readonly attributes?: Attributes;
  /** Where the reader stands among all, for the `percent` of one value. None if it has no name or bucket. */
  readonly bucketAt?: (seed: string) => number;
}

/** What is malformed is left out, so that it fails its tests and never the read. */
export function attributesIn(given: unknown, prefix = ''): Attributes | undefined {
  let attributes: Record<string, string> | undefined;
  if (typeof given !== 'object' || given === null) return undefined;
  for (const [key, value] of Object.entries(given)) {
    if (!key.startsWith(prefix) || !/^(?:string|number|boolean)$/.test(typeof value)) continue;
    const text = String(value);
    if (text === '' || text.length > LONGEST_ATTRIBUTE) continue;
    // With no prototype, an attribute can be called "constructor".
    attributes ??= Object.create(null) as Record<string, string>;
    attributes[key.slice(prefix.length)] = text;
  }
  return attributes;
}

/** The query parameters that give a context. */
export function parametersOf(given: GivenContext | undefined): Record<string, string> {
  const attributes = Object.entries(attributesIn(given) ?? {});
  // In one order, so that a shared cache sees one URL.
  attributes.sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(attributes.map(([name, text]) => [CONTEXT_PREFIX + name, text]));
}
