import { equal } from '../../json/equal.js';
import type { Measure } from '../../json/measure.js';
import { parsePointer } from '../../json/pointer.js';
import { Spelled } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { Conditional } from '../conditions/conditional.js';
import { StemmaError } from '../errors.js';
import type { Site } from '../model/document.js';
import { isSecretName, type SecretName } from '../model/secrets.js';

export const OPEN = '${{';
const CLOSE = '}}';
const ESCAPE = '$';
export const SECRETS = 'secrets.';
const LONGEST_PLACEHOLDER = 1024;

export interface Placeholder {
  /** As written: dotted, or a JSON Pointer. */
  readonly path: string;
  /** How often it is percent-encoded: once for `| url`, and again for each text that then takes it in so. */
  readonly encodes: number;
  /** If it names one, and no place of the output. */
  readonly secret?: SecretName;
  /** What it has given, where that depends on the reader. The text is then joined when one asks. */
  readonly value?: Conditional;
}

/** A string with placeholders in it. It is a leaf of the merged tree, which merging does not look into. */
export class Template extends Spelled {
  /**
   * @param writer The id of the document or overlay that has it.
   * @param site Where that has it.
   * @param size If its text does not tell.
   */
  constructor(
    text: string,
    readonly parts: readonly (string | Placeholder)[],
    readonly writer: string,
    readonly site: Site,
    private readonly size?: Measure,
  ) {
    super(text);
  }

  /** Its placeholder, if it is nothing else. It then takes a value of any type. */
  get whole(): Placeholder | undefined {
    const [first] = this.parts;
    if (this.parts.length > 1 || typeof first !== 'object') return undefined;
    return first.encodes || first.secret || first.value ? undefined : first;
  }

  /** Whether it has been filled, but for values that depend on the reader. */
  get varies(): boolean {
    return this.parts.some((part) => typeof part !== 'string' && part.value);
  }

  override measure(): Measure {
    return this.size ?? super.measure();
  }

  /** The same text names other secrets on another platform. Once filled, it no longer matters where a value came from. */
  override isSameAs(other: Spelled): boolean {
    if (!(other instanceof Template) || this.parts.length !== other.parts.length) return false;
    if (this.text !== other.text && !this.varies) return false;
    return this.parts.every((part, at) => isSamePart(part, other.parts[at] as typeof part));
  }
}

function isSamePart(a: string | Placeholder, b: string | Placeholder): boolean {
  if (typeof a === 'string' || typeof b === 'string') return a === b;
  if (a.encodes !== b.encodes || a.secret?.platform !== b.secret?.platform) return false;
  return a.value || b.value ? equal(a.value, b.value) : a.path === b.path;
}

/**
 * The texts and placeholders of a string, in order. No text is empty. Throws `invalid_placeholder`.
 *
 * @param platform Whose secrets it names.
 */
export function* partsOf(text: string, platform = ''): Generator<string | Placeholder> {
  let from = 0;
  for (let open = text.indexOf(OPEN); open >= 0; open = text.indexOf(OPEN, from)) {
    const inner = open + OPEN.length;
    if (open > from && text[open - 1] === ESCAPE) {
      yield text.slice(from, open - 1) + OPEN;
      from = inner;
      continue;
    }
    const close = text.indexOf(CLOSE, inner);
    if (close >= 0 && text.slice(inner, close).includes(OPEN))
      throw invalid(
        `${quote(text.slice(open), 40)} opens a second placeholder before the first is closed`,
      );
    if (close < 0)
      throw invalid(
        `${quote(text.slice(open), 40)} has no closing "${CLOSE}"; to mean the text itself, write "${ESCAPE}${OPEN}"`,
      );
    if (open > from) yield text.slice(from, open);
    yield parsePlaceholder(text.slice(inner, close), platform);
    from = close + CLOSE.length;
  }
  if (from < text.length) yield text.slice(from);
}

function parsePlaceholder(inner: string, platform: string): Placeholder {
  const shown = quote(OPEN + inner + CLOSE, 80);
  if (inner.length > LONGEST_PLACEHOLDER)
    throw invalid(`${shown} is longer than ${LONGEST_PLACEHOLDER} characters`);
  const [path = '', ...functions] = inner.split('|').map((piece) => piece.trim());
  if (functions.length > 1 || functions.some((name) => name !== 'url'))
    throw invalid(
      `${shown} can end only in "| url"; in place of a default, give the key a value in the base`,
    );
  if (isPointer(path) ? !parsePointer(path) : path.split('.').includes(''))
    throw invalid(`${shown} names no path such as api.host or /api/host`);
  const encodes = functions.length;
  if (!path.startsWith(SECRETS)) return { path, encodes };
  const name = path.slice(SECRETS.length);
  if (isSecretName(name)) return { path, encodes, secret: { platform, name } };
  throw invalid(
    `${shown} names no secret, as that has only letters, digits, "_" and "-"; reach a key named "secrets" by a pointer, such as /secrets/name`,
  );
}

/** How to write a text so that it is read as it is. */
export function escaped(text: string): string {
  return text.split(OPEN).join(ESCAPE + OPEN);
}

export function isPointer(path: string): boolean {
  return path.startsWith('/');
}

export function formatPlaceholder({ path, encodes }: Placeholder): string {
  return `${OPEN} ${path}${' | url'.repeat(encodes)} ${CLOSE}`;
}

function invalid(reason: string): StemmaError {
  return new StemmaError('invalid_placeholder', reason);
}
