import { isMap, isNode, isScalar } from 'yaml';
import { parseYamlTree } from '../../json/parse-yaml.js';
import { toPlain } from '../../json/plain.js';
import type { Path } from './errors.js';

const NULL = /^(?:|~|null)$/;

/**
 * Reads YAML that people write. Numbers stay text, since `1.10` is a range here.
 *
 * @throws {JsonError}
 */
export function parseSettings(text: string): { value: unknown; offsetOf: (path: Path) => number } {
  if (!/\S/.test(text)) return { value: {}, offsetOf: () => 0 };
  const { value, node } = parseYamlTree(text, {
    scalar: (plain) => (NULL.test(plain) ? undefined : plain),
  });

  /** Where a value starts; if it comes from an alias or a merge, where the path was lost. */
  function offsetOf(path: Path): number {
    let here: unknown = node;
    for (const step of path) {
      const pair =
        isMap(here) && here.items.find(({ key }) => isScalar(key) && key.source === step);
      if (!pair) break;
      here = pair.value;
    }
    return (isNode(here) && here.range?.[0]) || 0;
  }
  return { value: toPlain(value) ?? {}, offsetOf };
}
