import { decodeText } from './decode.js';
import { requireObject, tooLarge } from './errors.js';
import { MAX_DOCUMENT_BYTES } from './limits.js';
import { withFormatHint } from './other-formats.js';
import { parseJson } from './parse-json.js';
import type { JsonObject } from './value.js';

export type Format = 'json' | 'yaml';

/** Whatever is not named as YAML is read as JSON. */
export function formatOfFile(name: string): Format {
  return /\.ya?ml$/i.test(name) ? 'yaml' : 'json';
}

/** Reads a document as someone saved it, or rejects with a `JsonError`. */
export async function readDocument(
  bytes: Uint8Array,
  format: Format,
  limit = MAX_DOCUMENT_BYTES,
): Promise<JsonObject> {
  if (bytes.length > limit) throw tooLarge('as received');
  return parseDocument({ format, text: decodeText(bytes) });
}

export async function parseDocument({
  format,
  text,
}: {
  format: Format;
  text: string;
}): Promise<JsonObject> {
  // The YAML library is slow to load, and most runs never need it.
  const parse = format === 'yaml' ? (await import('./parse-yaml.js')).parseYaml : parseJson;
  try {
    return requireObject(parse(text));
  } catch (error) {
    throw withFormatHint(error, text, format);
  }
}
