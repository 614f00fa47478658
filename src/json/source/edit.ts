import { equal } from '../equal.js';
import { JsonError, requireObject } from '../errors.js';
import { parseJson } from '../parse-json.js';
import { parseYaml, parseYamlTree } from '../parse-yaml.js';
import { printPretty } from '../print.js';
import type { JsonObject } from '../value.js';
import { printYaml } from './print-yaml.js';
import { Rewriter } from './rewrite.js';
import { plainSource, type Source } from './source.js';
import { jsonSyntax, type Syntax, yamlSyntax } from './syntax.js';

/**
 * The source, changed so that it parses to this value. Untouched lines stay as they are or, where YAML
 * forbids that, the comments do. Each attempt is parsed and compared, so the result is never wrong.
 *
 * @param onExpanded Hears the anchors whose aliases had to be written out to keep their values.
 */
export function editSource(
  source: Source,
  wanted: JsonObject | ((old: JsonObject) => JsonObject),
  onExpanded?: (anchors: readonly string[]) => void,
): Source {
  const { format, text } = source;
  const { old, root } = readSource(source);
  const value = typeof wanted === 'function' ? wanted(old) : wanted;
  if (equal(old, value)) return source;
  const comments = () =>
    text
      .match(format === 'yaml' ? /(?<=^|\s)#.*/gm : /(?<=^|\s)\/\/.*/gm)
      ?.map((line) => `${line}\n`)
      .join('') ?? '';
  const fits = (edited: string) => equal(tryParsing({ format, text: edited }), value);
  for (const quotesBlocks of [false, true]) {
    const rewriter = new Rewriter(source, quotesBlocks);
    const edited = root && rewriter.rewrite(root, old, value);
    if (!edited || !fits(edited)) continue;
    onExpanded?.([...rewriter.expanded]);
    return { format, text: edited };
  }
  if (root) onExpanded?.([...new Set(aliasesUnder(root))]);
  const fresh = `${root ? comments() : text.replace(/\n?$/, '\n')}${format === 'yaml' ? printYaml(value) : printPretty(value)}\n`;
  // JSON is YAML too.
  return { format, text: fits(fresh) ? fresh : plainSource(value).text };
}

function aliasesUnder({ alias, items }: Syntax): string[] {
  return alias === undefined ? items.flatMap(({ value }) => aliasesUnder(value)) : [alias];
}

export function readSource({ format, text }: Source): {
  old: JsonObject;
  root: Syntax | undefined;
} {
  if (format === 'json') return { old: requireObject(parseJson(text)), root: jsonSyntax(text) };
  const { value, node } = parseYamlTree(text);
  return { old: requireObject(value), root: node && yamlSyntax(text, node) };
}

export function tryParsing({ format, text }: Source): JsonObject | undefined {
  try {
    return requireObject((format === 'yaml' ? parseYaml : parseJson)(text));
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}
