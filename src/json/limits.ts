/** Levels of objects and arrays. The top-level object is level 1. */
export const MAX_NESTING = 128;

/**
 * How far down in a request or a response a document may sit. It is 5, and one more for a list of
 * contracts, as format 1 let a schema be 132 levels deep.
 */
export const ENVELOPE_LEVELS = 6;

/** Holds for a document as received, and as compact JSON. */
export const MAX_DOCUMENT_BYTES = 8 * 1024 * 1024;

/** What a server takes. YAML is many times slower to read. */
export const MAX_YAML_BYTES = 1024 * 1024;
