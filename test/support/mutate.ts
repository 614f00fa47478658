// Damage to valid samples, for fuzzing. `FUZZ_RUNS=N` sets the length of each run; `SEED=N` varies it.

import fc from 'fast-check';
import { expect } from 'vitest';

const { FUZZ_RUNS } = process.env;

/**
 * Gives each input to `accepts`, which says whether it was accepted and throws on any fault.
 * At least `share` must be, or the code behind the first check would go untested.
 */
export async function fuzz(inputs, accepts, { runs, share }) {
  const numRuns = Number(FUZZ_RUNS ?? runs);
  let accepted = 0;
  const property = fc.asyncProperty(inputs, async (input) => {
    if (await accepts(input)) accepted++;
  });
  await fc.assert(property, { numRuns });
  expect(accepted / numRuns, 'the share accepted').toBeGreaterThanOrEqual(share);
}

/** What `work` gives, or undefined if it throws this type of error. Any other is thrown on. */
export async function unlessRefused(type, work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof type) return undefined;
    throw error;
  }
}

/** Left alone, fast-check favours the two ends. */
const upTo = (most) => fc.noBias(fc.nat(most));

/** An edit takes its places modulo the length that it finds, so that edits can follow each other. */
const place = upTo(2 ** 30);

function edited(samples, edit) {
  const edits = fc.oneof(fc.tuple(edit), fc.array(edit, { minLength: 1, maxLength: 4 }));
  return fc
    .tuple(samples, edits)
    .map(([sample, all]) => all.reduce((result, apply) => apply(result), sample));
}

/** Cuts a string or a buffer, and puts in one of the pieces or a stretch of its own. */
function splices(pieces, join) {
  const removed = fc.oneof({ arbitrary: fc.nat(2), weight: 8 }, fc.nat(20), place);
  const copied = fc.tuple(place, fc.nat(200)).map(([from, length]) => (whole) => {
    const start = from % (whole.length + 1);
    return whole.slice(start, start + length);
  });
  const inserted = fc.oneof({ arbitrary: pieces.map((piece) => () => piece), weight: 4 }, copied);
  return fc.tuple(place, removed, inserted).map(([where, length, pieceOf]) => (whole) => {
    const at = where % (whole.length + 1);
    return join([whole.slice(0, at), pieceOf(whole), whole.slice(at + length)]);
  });
}

const PUNCTUATION = [...'\n\r\t \'"\\:,.@/#%-+*?|=<>(){}[]01'];
const ODD_CHARACTERS = ['\0', 'é', '\u00a0', '\u2028', '\ufeff', '\ud800', '😀', 'İ', '٣'];
const TOKEN = /"(?:[^"\\\n]|\\.)*"|\w+|\S/g;

const EDGES = ['00', '01', 999, 1000, 2 ** 31 - 1, 2 ** 31, 2 ** 53 - 1, 2 ** 53, '9'.repeat(120)];
const numbers = fc.oneof(fc.nat(12), fc.constantFrom(...EDGES)).map(String);

/** One of the texts after a few edits. `words` mean something in their syntax. */
export function mutatedText(texts, words) {
  const characters = fc.oneof(
    fc.string({ maxLength: 2 }),
    fc.string({ unit: fc.constantFrom(...PUNCTUATION, ...ODD_CHARACTERS), maxLength: 4 }),
  );
  const cuts = splices(fc.oneof(characters, words), (parts) => parts.join(''));
  return edited(
    fc.constantFrom(...texts),
    fc.oneof(cuts, swaps(TOKEN, words), swaps(/\d+/g, numbers)),
  );
}

/** Puts one of the words in the place of a match. */
function swaps(pattern, words) {
  return fc.tuple(place, words).map(([where, word]) => (text) => {
    const matches = [...text.matchAll(pattern)];
    const { 0: match = '', index = 0 } = matches[where % matches.length] ?? {};
    return text.slice(0, index) + word + text.slice(index + match.length);
  });
}

/** One of the buffers after a few edits. */
export function mutatedBytes(buffers) {
  const flips = fc.tuple(place, upTo(7)).map(([where, bit]) => (bytes) => {
    const copy = Buffer.from(bytes);
    copy[where % copy.length] ^= 1 << bit;
    return copy;
  });
  const cuts = splices(fc.uint8Array({ maxLength: 4 }), Buffer.concat);
  return edited(fc.constantFrom(...buffers), fc.oneof(flips, cuts));
}

/** Plain data in which a few members are dropped, repeated, or replaced by its own or by `others`. */
export function mutatedData(data, others) {
  const change = fc.oneof(
    { arbitrary: others.map((other) => () => [other]), weight: 4 },
    fc.constant(() => []),
    fc.constant((member) => [member, member]),
    place.map((where) => (_, slots) => {
      const [parent, key] = slots[where % slots.length];
      return [parent[key]];
    }),
  );
  const edit = fc.tuple(place, change).map(([where, replace]) => (before) => {
    const root = structuredClone(before);
    const slots = slotsOf(root);
    if (slots.length === 0) return root;
    const [parent, key] = slots[where % slots.length];
    const members = replace(parent[key], slots).map((member) => structuredClone(member));
    if (Array.isArray(parent)) parent.splice(Number(key), 1, ...members);
    else if (members.length === 0) delete parent[key];
    else parent[key] = members[0];
    return root;
  });
  return edited(fc.constant(data), edit);
}

/** Every member of plain data, at any depth, as its parent and its key. */
export function slotsOf(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[value, key], ...slotsOf(child)]);
}

/** Text in each of the encodings that people save it in. */
export const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};
