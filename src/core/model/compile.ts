import { internString } from '../../json/intern.js';
import { measureTask, scalarBytes } from '../../json/measure.js';
import { unpacked } from '../../json/packed.js';
import {
  isArray,
  isListOfText,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { seemsCondition } from '../conditions/read-cases.js';
import type { Vocabulary } from '../conditions/tests.js';
import { StemmaError } from '../errors.js';
import { withExpressions } from '../placeholders/body.js';
import { OPEN } from '../placeholders/template.js';
import {
  BY,
  directiveOf,
  EXTENDS,
  identityOf,
  SPREAD,
  splitMention,
  spreadOf,
  UNSET,
} from './directives.js';
import {
  type Document,
  inside,
  pointerTo,
  requireWithinLimits,
  type Site,
  UNPUBLISHED,
  type Use,
} from './document.js';
import { parseReference, platformOf } from './names.js';

const NEAR_MISS = /^@(extend|unset)s?$/i;

/**
 * Checks content against the limits and the rules for directives.
 *
 * @param vocabulary Given if expressions are read as such. They make no difference to its references.
 */
export function* compileDocument(
  id: string,
  content: JsonObject,
  vocabulary?: Vocabulary,
): Task<Document> {
  const data = yield* new Compiler(id).compile(unpacked(content));
  if (!vocabulary || data.expressionAt === undefined) return data;
  const { body, secrets } = yield* withExpressions(id, data.content, vocabulary);
  // Directives are known by the identity of their containers, and those with an expression are new.
  const { carriers } = yield* new Compiler(id).compile(body);
  return { ...data, body, outline: body, carriers, secrets };
}

function hasPlaceholder(value: unknown): boolean {
  return typeof value === 'string' && value.includes(OPEN);
}

class Compiler {
  readonly #uses: Use[] = [];
  readonly #carriers = new Set<JsonValue>();
  #bytes = 0;
  #nesting = 0;
  /** Joined at the end: a string that is added to a million times takes many times its length. */
  readonly #signature: string[] = [];
  /** By mention, its last use and that one's part of the signature. A list can repeat one endlessly. */
  readonly #lastUses = new Map<string, readonly [Use, string]>();
  #directives = 0;
  #copies = 1;
  #hasPartsOrSpreads = false;
  #expressionAt: string | undefined;

  constructor(private readonly id: string) {}

  *compile(content: JsonObject): Task<Document> {
    yield* this.#scan(content, undefined);
    requireWithinLimits(this.id, this.#bytes, this.#nesting);
    return {
      content,
      body: content,
      outline: content,
      published: true,
      bytes: this.#bytes,
      nesting: this.#nesting,
      uses: this.#uses.slice(), // A copy has no spare capacity, which adds up over many documents.
      signature: internString(this.#signature.join(' ')),
      unset: directiveOf(content, UNSET),
      carriers: this.#carriers.size > 0 ? this.#carriers : UNPUBLISHED.carriers,
      copies: this.#copies,
      hasPartsOrSpreads: this.#hasPartsOrSpreads,
      expressionAt: this.#expressionAt,
      secrets: UNPUBLISHED.secrets,
    };
  }

  *#scan(container: JsonArray | JsonObject, site: Site | undefined): Task<void> {
    this.#nesting = Math.max(this.#nesting, (site?.depth ?? 0) + 1);
    const directivesBefore = this.#directives;
    let hasSpread = false;
    // Two brackets, and a comma between any two members.
    this.#bytes += 1 + Math.max(1, isArray(container) ? container.length : container.size);
    for (const [key, item] of isArray(container) ? container.entries() : container) {
      requireWithinLimits(this.id, this.#bytes, this.#nesting);
      if (typeof key === 'string') {
        this.#bytes += scalarBytes(key) + ':'.length;
        if (key[0] === '@' && NEAR_MISS.test(key))
          yield* this.#readDirective(container as JsonObject, key, site);
      }
      if (hasPlaceholder(item) || hasPlaceholder(key) || seemsCondition(key, item))
        this.#expressionAt ??= pointerTo(inside(site, key));
      if (isScalar(item)) {
        this.#bytes += scalarBytes(item);
      } else if (typeof key === 'number' && spreadOf(item) !== undefined) {
        yield* this.#readSpread(item as JsonObject, inside(site, key));
        hasSpread = true;
      } else {
        yield* this.#scan(item, inside(site, key));
      }
      if (isPauseDue()) yield;
    }
    if (hasSpread) yield* this.#checkSpreads(container as JsonArray, site);
    if (site && this.#directives > directivesBefore) this.#carriers.add(container);
  }

  *#readDirective(object: JsonObject, key: string, site: Site | undefined): Task<void> {
    this.#directives++;
    const value = object.get(key) as JsonValue;
    const at = inside(site, key);
    if (key === UNSET) {
      if (isListOfText(value)) return;
      throw this.#refusal(at, `"${UNSET}" takes a list of keys, such as ["debug"]`);
    }
    if (key !== EXTENDS)
      throw this.#refusal(
        at,
        `unknown directive; did you mean "${/^@e/i.test(key) ? EXTENDS : UNSET}"?`,
      );
    const mentions = typeof value === 'string' ? [value] : value;
    if (!isListOfText(mentions))
      throw this.#refusal(
        at,
        `"${EXTENDS}" takes a reference such as "core/^1.0.0", or a list of references`,
      );

    const isAlone = site !== undefined && object.size === 1 && mentions.length === 1;
    for (const mention of mentions) {
      if (mention.startsWith(SPREAD))
        throw this.#refusal(
          at,
          `a spread is an item of an array, as in [{"${EXTENDS}": "..."}, "one more"]`,
        );
      this.#use(mention, site, isAlone ? 'any value' : 'an object');
      if (isPauseDue()) yield;
    }
  }

  *#readSpread(spread: JsonObject, site: Site): Task<void> {
    this.#directives++;
    this.#hasPartsOrSpreads = true;
    // What it leaves out is only compared, so it is not searched for directives.
    const { bytes, nesting } = yield* measureTask(spread);
    this.#bytes += bytes;
    this.#nesting = Math.max(this.#nesting, site.depth + nesting);
    for (const [key, value] of spread) {
      const refuse = (reason: string) => this.#refusal(inside(site, key), reason);
      if (key === BY && typeof value !== 'string')
        throw refuse(`"${BY}" takes one key, such as "name"`);
      if (key === UNSET && !isArray(value))
        throw refuse(`"${UNSET}" takes a list of what to leave out`);
      if (key !== EXTENDS && key !== BY && key !== UNSET)
        throw refuse(`a spread takes only "${UNSET}" and "${BY}"; write other items beside it`);
    }
    const mention = spreadOf(spread);
    if (mention) this.#use(mention, site, 'an array');
  }

  *#checkSpreads(items: JsonArray, site: Site | undefined): Task<void> {
    let by: string | undefined;
    let inherited = 0;
    for (const [index, item] of items.entries()) {
      const spread = spreadOf(item);
      if (spread === '') inherited++;
      const key = spread === undefined ? undefined : (item as JsonObject).get(BY);
      if (key !== undefined && by !== undefined)
        throw this.#refusal(inside(site, index), `only one spread of an array can have "${BY}"`);
      by ??= key as string | undefined;
    }
    // The first takes the place of the inherited array. Each further one repeats it.
    this.#copies += Math.max(0, inherited - 1);
    if (by === undefined) return;

    const seen = new Set<string>();
    for (const [index, item] of items.entries()) {
      const identity = spreadOf(item) === undefined ? identityOf(item, by) : undefined;
      if (identity !== undefined && seen.size === seen.add(identity).size)
        throw this.#refusal(
          inside(site, index),
          `an earlier item has the same ${quote(by)}; join the two`,
        );
      if (isPauseDue()) yield;
    }
  }

  #use(mention: string, site: Site | undefined, needs: Use['needs']): void {
    const last = this.#lastUses.get(mention);
    const known = last && last[0].site === site && last[0].needs === needs;
    const [use, signature] = known ? last : this.#newUse(mention, site, needs);
    if (!known) this.#lastUses.set(mention, [use, signature]);
    this.#uses.push(use);
    this.#signature.push(signature);
  }

  #newUse(mention: string, site: Site | undefined, needs: Use['needs']): [Use, string] {
    try {
      const [text] = splitMention(mention);
      if (text.includes(OPEN))
        throw new StemmaError('invalid_directive', 'a reference cannot have a placeholder');
      if (text === mention && needs === 'an array')
        throw new StemmaError(
          'invalid_directive',
          `an output is no array; spread a part of it, such as ${quote(`...${text}#/hosts`)}`,
        );
      this.#hasPartsOrSpreads ||= text !== mention;
      const reference = parseReference(text);
      // In an environment, a reference to one's own platform gives something else.
      const isOwn = reference.platform === platformOf(this.id);
      const signature = [site?.depth ?? 0, needs, isOwn, mention.length, mention].join(' ');
      return [{ reference, mention, site, needs }, signature];
    } catch (error) {
      throw error instanceof StemmaError
        ? this.#refusal(inside(site, EXTENDS), error.message)
        : error;
    }
  }

  #refusal(site: Site, reason: string): StemmaError {
    const [{ id }, path] = [this, pointerTo(site)];
    return new StemmaError('invalid_directive', `${id} at ${quote(path)}: ${reason}`, { id, path });
  }
}
