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
 */
export function editSource(
  source: Source,
  wanted: JsonObject | ((old: JsonObject) => JsonObject),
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
  const attempts = [
    () => root && new Rewriter(source, false).rewrite(root, old, value),
    () => root && new Rewriter(source, true).rewrite(root, old, value),
    () =>
      `${root ? comments() : text.replace(/\n?$/, '\n')}${format === 'yaml' ? printYaml(value) : printPretty(value)}\n`,
  ];
  for (const attempt of attempts) {
    const edited = attempt();
    if (edited && equal(tryParsing({ format, text: edited }), value))
      return { format, text: edited };
  }
  // JSON is YAML too.
  return { format, text: plainSource(value).text };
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
