// .NET's configuration is flat: `a:b` and `{"a": {"b": …}}` are one key, in any letter case.

import { duplicateKey, requireObject, tooDeep } from '../../json/errors.js';
import { JsonScanner } from '../../json/json-scanner.js';
import { MAX_NESTING } from '../../json/limits.js';
import { parseJson } from '../../json/parse-json.js';
import { placeAt } from '../../json/place.js';
import { EMPTY_OBJECT, isScalar, type JsonValue } from '../../json/value.js';
import { foldCase, type KeyPath, KeyTree } from './key-tree.js';
import { inLayers, type Tool } from './tool.js';

type Entry = readonly [KeyPath, JsonValue];

export const dotnet: Tool = {
  name: '.NET',
  refuses: (name) => (/^local$/i.test(name) ? 'it is for one machine' : undefined),
  files: /^appsettings(?:\.(?<environment>.+))?\.(?<ending>json)$/i,
  load: (inputs) =>
    inLayers(
      inputs,
      ({ text }) => readEntries(text),
      (layers) => {
        const tree = new KeyTree();
        for (const [path, value] of layers.flat()) tree.set(path, value);
        return tree.value;
      },
    ),
};

/** Each scalar and each empty collection. A section may come twice in a file, but a value may not. */
function readEntries(text: string): Entry[] {
  const scanner = new JsonScanner(text);
  const entries: Entry[] = [];
  const names = new Set<string>();

  function add(path: KeyPath, value: JsonValue, offset: number): void {
    const name = path.join(':');
    if (isScalar(value) && names.has(foldCase(name)))
      throw duplicateKey(name, placeAt(text, offset));
    names.add(foldCase(name));
    if (path.length > 0) entries.push([path, value]);
  }

  function read(path: KeyPath): void {
    const opener = scanner.peek();
    const { offset } = scanner;
    if (path.length > MAX_NESTING) throw tooDeep(placeAt(text, offset));
    if (opener !== '{' && opener !== '[') {
      add(path, scanner.readScalar(), offset);
      return;
    }
    const isList = opener === '[';
    const closer = isList ? ']' : '}';
    scanner.accept(opener);
    if (scanner.peek() === closer) add(path, isList ? [] : EMPTY_OBJECT, offset);
    for (let index = 0; !scanner.accept(closer); index++) {
      read(path.concat(isList ? index : readKey().split(':')));
      if (!scanner.accept(',') && scanner.peek() !== closer)
        throw scanner.unexpected(isList ? 'next_item' : 'next_member');
    }
  }

  function readKey(): string {
    if (scanner.peek() !== '"') throw scanner.unexpected('key');
    const key = scanner.readString();
    if (!scanner.accept(':')) throw scanner.unexpected('colon');
    return key;
  }

  if (scanner.peek() !== '{') requireObject(parseJson(text));
  read([]);
  if (scanner.peek() !== '') throw scanner.unexpected('end');
  return entries;
}
