import { duplicateKey, tooDeep } from '../../../json/errors.js';
import { MAX_NESTING } from '../../../json/limits.js';
import { placeAt } from '../../../json/place.js';
import type { JsonValue } from '../../../json/value.js';
import { END, YamlScanner } from './yaml-scanner.js';

/**
 * Reads the YAML that package managers and formatters write, or throws a `JsonError`. Scalars stay
 * text, empty documents are dropped, and anchors, aliases and tags are refused. The `yaml` package
 * is many times slower and larger in memory, which tells on a file of tens of megabytes.
 */
export function parseYamlDocuments(text: string): JsonValue[] {
  return new YamlParser(new YamlScanner(text)).readDocuments();
}

/** `parent` is the indentation of the collection around a value, and `depth` the number of them. */
class YamlParser {
  constructor(private readonly scanner: YamlScanner) {}

  readDocuments(): JsonValue[] {
    const documents: JsonValue[] = [];
    do {
      if (this.scanner.nextColumn() !== END) documents.push(this.readBlock(END, 0));
      if (this.scanner.nextColumn() !== END) throw this.scanner.error('unexpected text');
    } while (this.scanner.acceptDocumentMarker());
    return documents;
  }

  private readBlock(parent: number, depth: number): JsonValue {
    const { scanner } = this;
    this.checkDepth(depth);
    const indent = scanner.nextColumn();
    if (scanner.isAtIndicator('-')) return this.readSequence(indent, depth + 1);
    if (scanner.isAtIndicator('?') || scanner.isAtKey()) return this.readMapping(indent, depth + 1);
    return this.readInline(parent, depth);
  }

  private readMapping(indent: number, depth: number): JsonValue {
    const { scanner } = this;
    const entries = new Map<string, JsonValue>();
    do {
      const start = scanner.offset;
      // A key of more than 1,024 characters is written "? key", with ": value" on the next line.
      const isExplicit = scanner.acceptIndicator('?');
      const key = isExplicit ? this.readExplicitKey(indent) : scanner.readKey();
      if (key === undefined) throw scanner.error('expected "key: value"');
      this.checkKey(entries, key, start);
      entries.set(key, isExplicit ? this.readItem(indent, depth) : this.readValue(indent, depth));
    } while (this.continuesAt(indent));
    return entries;
  }

  private readExplicitKey(indent: number): string | undefined {
    const { scanner } = this;
    scanner.nextColumn();
    const key = scanner.readScalar(indent);
    return scanner.nextColumn() === indent && scanner.acceptIndicator(':') ? key : undefined;
  }

  private readValue(indent: number, depth: number): JsonValue {
    const { scanner } = this;
    const column = scanner.nextColumn();
    if (column !== END && !scanner.startsLine) return this.readInline(indent, depth);
    // A sequence need not be indented under its key.
    if (column === indent && scanner.isAtIndicator('-'))
      return this.readSequence(indent, depth + 1);
    return this.readItem(indent, depth);
  }

  private readSequence(indent: number, depth: number): JsonValue {
    const items: JsonValue[] = [];
    while (this.scanner.acceptIndicator('-')) {
      items.push(this.readItem(indent, depth));
      if (!this.continuesAt(indent)) break;
    }
    return items;
  }

  private readItem(indent: number, depth: number): JsonValue {
    return this.scanner.nextColumn() > indent ? this.readBlock(indent, depth) : null;
  }

  private continuesAt(indent: number): boolean {
    const { scanner } = this;
    const column = scanner.nextColumn();
    if (column === END) return false;
    if (!scanner.startsLine) throw scanner.error('expected the end of the line');
    if (column > indent) throw scanner.error('unexpected indentation');
    return column === indent;
  }

  private readInline(parent: number, depth: number): JsonValue {
    return this.readFlowCollection(parent, depth) ?? this.scanner.readScalar(parent);
  }

  private readFlowCollection(parent: number, depth: number): JsonValue | undefined {
    const { scanner } = this;
    this.checkDepth(depth);
    if (scanner.accept('[')) {
      const items: JsonValue[] = [];
      this.readUntil(']', () => items.push(this.readFlowValue(parent, depth + 1)));
      return items;
    }
    if (!scanner.accept('{')) return undefined;
    const entries = new Map<string, JsonValue>();
    this.readUntil('}', () => {
      const start = scanner.offset;
      const key = scanner.readFlowScalar(parent);
      this.checkKey(entries, key, start);
      if (!scanner.accept(':')) throw scanner.error('expected ":" after the key');
      entries.set(key, this.readFlowValue(parent, depth + 1));
    });
    return entries;
  }

  private readFlowValue(parent: number, depth: number): JsonValue {
    return this.readFlowCollection(parent, depth) ?? this.scanner.readFlowScalar(parent);
  }

  private readUntil(closer: string, readMember: () => void): void {
    const { scanner } = this;
    while (!scanner.accept(closer)) {
      readMember();
      if (scanner.accept(closer)) return;
      if (!scanner.accept(',')) throw scanner.error(`expected "," or "${closer}"`);
    }
  }

  private checkKey(entries: ReadonlyMap<string, JsonValue>, key: string, start: number): void {
    const { scanner } = this;
    if (entries.has(key)) throw duplicateKey(key, placeAt(scanner.text, start));
    if (key === '<<') throw scanner.error('merge keys are not read in a lockfile', start);
  }

  private checkDepth(depth: number): void {
    if (depth > MAX_NESTING) throw tooDeep(placeAt(this.scanner.text, this.scanner.offset));
  }
}
