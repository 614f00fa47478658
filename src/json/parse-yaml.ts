import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type Scalar,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { type Doubt, MOST_DOUBTS, noteDoubts } from './doubts.js';
import {
  duplicateKey,
  emptyDocument,
  excerpt,
  type JsonError,
  tooDeep,
  tooLarge,
} from './errors.js';
import { internString } from './intern.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from './limits.js';
import { Measurer } from './measure.js';
import type { Place } from './place.js';
import { isArray, isObject, type JsonObject, type JsonValue } from './value.js';
import {
  isScalarType,
  readPlain,
  readTagged,
  type ScalarType,
  typeInYaml11,
} from './yaml-scalars.js';
import { YamlSource } from './yaml-source.js';
import { composeYaml, SPECIAL_SPACE } from './yaml-syntax.js';

type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;

/** Looks like `key: value` or `- item`, but YAML would read it as one string. */
const MISSPACED_ENTRY = /^(?:-|\S*:)[^\S \t\n]/;

type Target = Scalar.Parsed | Collection;

const CORE_TAG_PREFIX = 'tag:yaml.org,2002:';
const EXPANDED = 'once its aliases are expanded';

/** More keys than a document has room for: merging the same ones over and over adds no bytes. */
const MAX_MERGED_KEYS = MAX_DOCUMENT_BYTES / 4;

/**
 * Reads one YAML 1.2 document, with anchors and merge keys, or throws a `JsonError`.
 *
 * @example
 * printJson(parseYaml('on: no\nsize: 1.10\nmask: 0x1F')); // {"on":"no","size":1.10,"mask":31}
 */
export function parseYaml(text: string): JsonValue {
  return parseYamlTree(text).value;
}

/** The rules of another tool, where they are not ours. */
export interface Dialect {
  /** What it takes an unquoted value for, or nothing to go by our rules. */
  scalar(text: string): JsonValue | undefined;
  /** The name that it gives an unquoted key. */
  key?(text: string): string;
  /** Whether a key may come twice, and `<<` overrides the keys before it. */
  readonly laterWins?: boolean;
}

/** The same, with the library's syntax tree. */
export function parseYamlTree(
  text: string,
  dialect?: Dialect,
): { value: JsonValue; node?: ParsedNode } {
  const source = new YamlSource(text);
  if (text.trim() === '') throw emptyDocument();
  const document = composeYaml(source);
  if (!document?.contents) return { value: new Map() };
  const declaresYaml11 = document.directives.yaml.version === '1.1';
  const node = document.contents;
  return { value: new YamlReader(source, declaresYaml11, dialect).readDocument(node), node };
}

/** Walks the tree once, in document order. An alias shares its anchor's value and copies nothing. */
class YamlReader {
  private readonly anchors = new Map<string, Target>();
  /** Of anchored nodes, once they are read to their end. */
  private readonly values = new Map<Target, JsonValue>();
  private readonly measurer = new Measurer();
  /** What aliases and merges have added so far; it stops a bomb where it goes off. */
  private expandedBytes = 0;
  private mergedKeys = 0;
  private readonly path: string[] = [];
  private readonly doubts: Doubt[] = [];

  constructor(
    private readonly source: YamlSource,
    private readonly declaresYaml11: boolean,
    private readonly dialect?: Dialect,
  ) {}

  readDocument(root: ParsedNode): JsonValue {
    const value = this.read(root, 0);
    if (this.measurer.measure(value).bytes > MAX_DOCUMENT_BYTES) throw tooLarge('as compact JSON');
    if (isObject(value)) noteDoubts(value, this.doubts);
    return value;
  }

  private readAt(key: string, node: ParsedNode | null, depth: number): JsonValue {
    this.path.push(key);
    const value = this.read(node, depth);
    this.path.pop();
    return value;
  }

  /** @param depth The number of containers around the value. */
  private read(node: ParsedNode | null, depth: number): JsonValue {
    if (node === null) return null;
    if (isAlias(node)) return this.readAlias(node, depth);
    if (node.anchor) this.anchors.set(node.anchor, node);
    const value = isScalar(node) ? this.readScalar(node) : this.readCollection(node, depth + 1);
    if (node.anchor) this.values.set(node, value);
    return value;
  }

  private readAlias(alias: Alias.Parsed, depth: number): JsonValue {
    const target = this.targetOf(alias);
    let value = this.values.get(target);
    if (value === undefined) {
      if (!isScalar(target)) {
        throw this.unsupported(alias, `the alias ${excerpt(`*${alias.source}`)} is circular`);
      }
      // The anchor is on a key, which so far was read only as text.
      value = this.read(target, depth);
    }
    const { bytes, nesting } = this.measurer.measure(value);
    if (depth + nesting > MAX_NESTING) throw tooDeep(this.placeOf(alias));
    this.expand(bytes, alias);
    return value;
  }

  private targetOf(node: ParsedNode): Target {
    if (!isAlias(node)) return node;
    const target = this.anchors.get(node.source);
    if (target) return target;
    const reason = `the alias ${excerpt(`*${node.source}`)} has no anchor before it; quote it if it is text`;
    throw this.source.error('syntax_error', reason, node.range[0]);
  }

  private expand(bytes: number, cause: ParsedNode): void {
    this.expandedBytes += bytes;
    if (this.expandedBytes > MAX_DOCUMENT_BYTES || this.mergedKeys > MAX_MERGED_KEYS) {
      throw tooLarge(EXPANDED, this.placeOf(cause));
    }
  }

  private readScalar(node: Scalar.Parsed): JsonValue {
    if (this.declaredType(node) === undefined && MISSPACED_ENTRY.test(node.source)) {
      throw this.unsupported(node, SPECIAL_SPACE);
    }
    const type = this.declaredType(node);
    const foreign = type ? undefined : this.dialect?.scalar(node.source);
    if (foreign !== undefined) return foreign;
    const reading = type
      ? readTagged(node.source, type)
      : readPlain(node.source, this.declaresYaml11);
    if ('refusal' in reading) throw this.unsupported(node, reading.refusal);
    const otherwise = !type && typeof reading.value === 'string' && typeInYaml11(node.source);
    if (otherwise && this.doubts.length < MOST_DOUBTS)
      this.doubts.push({ path: [...this.path], text: node.source, otherwise });
    return reading.value;
  }

  /** The type that a tag or quotes give a scalar. */
  private declaredType(node: Scalar.Parsed): ScalarType | undefined {
    if (node.tag === undefined) return node.type === 'PLAIN' ? undefined : 'str';
    if (node.tag === '!') return 'str';
    const name = node.tag.slice(CORE_TAG_PREFIX.length);
    if (node.tag.startsWith(CORE_TAG_PREFIX) && isScalarType(name)) return name;
    throw this.unsupportedTag(node, node.tag);
  }

  private readCollection(node: Collection, level: number): JsonValue {
    if (level > MAX_NESTING) throw tooDeep(this.placeOf(node));
    if (node.tag && node.tag !== CORE_TAG_PREFIX + (isMap(node) ? 'map' : 'seq')) {
      throw this.unsupportedTag(node, node.tag);
    }
    return isMap(node)
      ? this.readMapping(node, level)
      : node.items.map((item, index) => this.readAt(String(index), item, level));
  }

  /** Merged keys stand where `<<` does. An own key that overrides one takes over its place. */
  private readMapping(node: YAMLMap.Parsed, level: number): JsonObject {
    const object = new Map<string, JsonValue>();
    const ownKeys = new Set<string>();
    const laterWins = this.dialect?.laterWins;
    let merged = false;
    for (const pair of node.items) {
      if (isMergeKey(pair.key)) {
        if (merged && !laterWins) {
          const reason = 'duplicate key "<<"; to merge several mappings, write <<: [*a, *b]';
          throw this.source.error('duplicate_key', reason, pair.key.range[0]);
        }
        merged = true;
        const target = laterWins ? new Map<string, JsonValue>() : object;
        for (const base of this.readBases(pair.key, pair.value, level)) {
          this.merge(target, base, pair.key);
        }
        if (laterWins) for (const [key, value] of target) object.set(key, value);
      } else {
        const key = this.readKey(pair.key);
        if (ownKeys.has(key) && !laterWins) throw duplicateKey(key, this.placeOf(pair.key));
        ownKeys.add(key);
        object.set(key, this.readAt(key, pair.value, level));
      }
    }
    return object;
  }

  private readKey(node: ParsedNode): string {
    const target = this.targetOf(node);
    if (!isScalar(target)) {
      throw this.unsupported(node, 'a key must be a scalar; quote text that starts with { or [');
    }
    // YAML would take a pasted indentation for the start of a key, one level too far out.
    if (this.declaredType(target) === undefined && /^\s/.test(target.source)) {
      throw this.unsupported(node, SPECIAL_SPACE);
    }
    if (target !== node) this.expand(target.source.length, node);
    else if (target.anchor) this.anchors.set(target.anchor, target);
    const foreign = this.declaredType(target) ? undefined : this.dialect?.key?.(target.source);
    return internString(foreign ?? target.source);
  }

  private readBases(mergeKey: ParsedNode, node: ParsedNode | null, level: number): JsonObject[] {
    // The bases' keys end up at the merging mapping's level, and count only if they are taken.
    const { expandedBytes } = this;
    const value = this.read(node, node && isSeq(this.targetOf(node)) ? level - 2 : level - 1);
    this.expandedBytes = expandedBytes;

    const bases = isArray(value) ? [...value] : [value];
    // Each base counts too, or a long list of empty ones would be free.
    this.mergedKeys += bases.length;
    if (bases.every(isObject)) return bases;
    throw this.unsupported(mergeKey, 'the merge key "<<" needs a mapping or a list of mappings');
  }

  private merge(object: Map<string, JsonValue>, base: JsonObject, mergeKey: ParsedNode): void {
    let bytes = 0;
    for (const [key, value] of base) {
      if (object.has(key)) continue;
      object.set(key, value);
      // Later own keys may still replace the value, so only the key is certain to stay.
      bytes += key.length + '"":0,'.length;
    }
    this.mergedKeys += base.size;
    this.expand(bytes, mergeKey);
  }

  private unsupportedTag(node: Target, tag: string): JsonError {
    const spelled = tag.replace(CORE_TAG_PREFIX, '!!');
    // A node's range leaves out its tag.
    const offset = this.source.text.lastIndexOf(spelled, node.range[0]);
    const advice = isScalar(node)
      ? `remove it, or put it inside the quotes, as in ${excerpt(`${spelled} ${node.source}`)}`
      : 'remove it';
    const reason = `the tag ${excerpt(spelled)} is not supported here; ${advice}`;
    return this.source.error('unsupported_yaml', reason, offset === -1 ? node.range[0] : offset);
  }

  private unsupported(node: ParsedNode, reason: string): JsonError {
    return this.source.error('unsupported_yaml', reason, node.range[0]);
  }

  private placeOf(node: ParsedNode): Place {
    return this.source.placeAt(node.range[0]);
  }
}

export function isMergeKey(node: ParsedNode): boolean {
  return isSpelled(node, '<<') || (isScalar(node) && node.tag === `${CORE_TAG_PREFIX}merge`);
}

/** Whether a node is this very text, with no quotes and no tag. */
function isSpelled(node: ParsedNode, text: string): boolean {
  return isScalar(node) && node.type === 'PLAIN' && node.tag === undefined && node.source === text;
}
