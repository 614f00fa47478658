import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';

const NAMES = ['plain', 'prod', 'staging', 'other', 'old', 'open', 'rolling', 'sent'];

/** URLs, JSON, YAML, properties and shells each write these in their own way. */
const AWKWARD = ` p@ss/"w'\\$x:#é+=&%? `;

const endsOf = (name) =>
  ['head', 'tail'].map((end) =>
    createHash('sha256')
      .update(name + end)
      .digest('hex')
      .slice(0, 18),
  );

/**
 * Each value starts and ends with letters and digits of its own. Escaping leaves those as they are,
 * however often it is done, so to find either is to find the value, even if it was cut short.
 */
export const VALUES = Object.fromEntries(NAMES.map((name) => [name, endsOf(name).join(AWKWARD)]));

/** Without the characters at its edges, which also depend on the bytes around it. */
function inBase64(bytes, offset, alphabet) {
  const text = Buffer.concat([Buffer.alloc(offset), bytes]).toString(alphabet);
  return text.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
}

function formsOf(text) {
  const bytes = Buffer.from(text);
  const hex = bytes.toString('hex');
  return [
    text,
    text.toUpperCase(),
    // UTF-16, in either byte order.
    [...text].join('\0'),
    ...[hex, hex.toUpperCase()].flatMap((digits) =>
      ['', '%', '%25', '\\u00', '\\x'].map((prefix) => digits.replace(/../g, `${prefix}$&`)),
    ),
    ...['base64', 'base64url'].flatMap((alphabet) =>
      [0, 1, 2].map((offset) => inBase64(bytes, offset, alphabet)),
    ),
  ];
}

const NAME_BY_FORM = new Map(
  NAMES.flatMap((name) => endsOf(name).flatMap((end) => formsOf(end).map((form) => [form, name]))),
);
const ANY_FORM = new RegExp(
  [...NAME_BY_FORM.keys()].map((form) => form.replace(/[\\+]/g, '\\$&')).join('|'),
  'g',
);

/** The names of the values that are in some text or bytes, in order. */
export function valuesIn(...pieces) {
  const found = pieces.flatMap((piece) => piece.toString('latin1').match(ANY_FORM) ?? []);
  return [...new Set(found.map((form) => NAME_BY_FORM.get(form)))].sort();
}

const DECODERS = { gzip: gunzipSync, br: brotliDecompressSync, deflate: inflateSync };

/** The same for a request or an answer. An encoding that it does not know is an error. */
export function valuesInMessage({ url = '', headers, bytes }) {
  const encoding = bytes.length > 0 && headers['content-encoding'];
  return valuesIn(url, JSON.stringify(headers), encoding ? DECODERS[encoding](bytes) : bytes);
}

/** Each file under a folder, as `{ path, bytes }`, but for those that go while it looks. */
export function* filesIn(dir) {
  for (const entry of unlessGone(() => readdirSync(dir, { withFileTypes: true })) ?? []) {
    const path = join(dir, entry.name);
    if (entry.isDirectory()) yield* filesIn(path);
    const bytes = entry.isFile() && unlessGone(() => readFileSync(path));
    if (bytes) yield { path, bytes };
  }
}

function unlessGone(read) {
  try {
    return read();
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  }
}
