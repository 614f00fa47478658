import { JsonNumber } from '../../src/json/value.js';

// Placeholders as plainly as they can be written: regular expressions and recursion, with nothing remembered.

export class ModelRefusal extends Error {
  /** For placeholders: the code and the path of each one that cannot be filled. */
  faults = [];
}

const TOKEN = /\$\$\{\{|\$\{\{(.*?)\}\}|\$\{\{/gs;

export class Unfilled {
  constructor(source, secretOf) {
    this.source = source;
    this.secretOf = secretOf;
    const [first] = source.matchAll(TOKEN);
    this.isWhole = first[0] === source && !/\||^\$\{\{\s*secrets\./.test(source);
  }
}

/** @param secretOf Gives the text of a secret of the platform that wrote it. */
export function modelRead(value, secretOf) {
  if (typeof value !== 'string') return value;
  const tokens = [...value.matchAll(TOKEN)].filter(([text]) => text !== '$${{');
  if (tokens.length === 0) return value.split('$${{').join('${{');
  for (const [, inner] of tokens) {
    const [path, ...functions] = inner?.split('|').map((piece) => piece.trim()) ?? [''];
    const isPath =
      path[0] === '/'
        ? !/~(?![01])/.test(path)
        : !/^$|^\.|\.$|\.\.|^secrets\.(?![a-z][\w-]{0,62}$)/.test(path);
    if (!isPath || inner.includes('${{') || !['', '|url'].includes(['', ...functions].join('|')))
      throw new ModelRefusal('no placeholder');
  }
  return new Unfilled(value, secretOf);
}

export function modelFill(merged) {
  const faults = [];
  function fail(code, path) {
    faults.push(`${code} ${path}`);
    throw Object.assign(new ModelRefusal(code), { faults });
  }

  function filled(value, path, chain) {
    const inner = (item, key) => filled(item, `${path}/${key}`, chain);
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof Map)
      return new Map([...value].map(([key, item]) => [key, inner(item, key)]));
    if (!(value instanceof Unfilled)) return value;
    if (chain.includes(path)) fail('circular_placeholder', path);
    function named(text) {
      const name = text.split('|')[0].trim();
      if (name.startsWith('secrets.')) return value.secretOf(name.slice('secrets.'.length));
      const found = find(name, [...chain, path]);
      return found === undefined ? fail('unresolved_placeholder', path) : found;
    }
    if (value.isWhole) return named(value.source.slice(3, -2));
    return value.source.replace(TOKEN, (_, text) => {
      if (text === undefined) return '${{';
      const found = named(text);
      if (found === null || found instanceof Map || Array.isArray(found))
        fail('invalid_placeholder', path);
      const piece = found instanceof JsonNumber ? found.text : String(found);
      return text.includes('|') ? encodeURIComponent(piece) : piece;
    });
  }

  function find(text, chain) {
    for (const keys of readings(text)) {
      let [value, path] = [merged, ''];
      for (const key of keys) {
        if (value instanceof Unfilled) value = filled(value, path, chain);
        if (Array.isArray(value)) value = /^\d$/.test(key) ? value[key] : undefined;
        else value = value instanceof Map ? value.get(key) : undefined;
        path += `/${key}`;
      }
      if (value !== undefined) return filled(value, path, chain);
    }
    return undefined;
  }

  function tryEach(value, path) {
    if (value instanceof Map || Array.isArray(value))
      for (const [key, item] of value.entries()) tryEach(item, `${path}/${key}`);
    else
      try {
        filled(value, path, []);
      } catch (error) {
        if (!(error instanceof ModelRefusal)) throw error;
      }
  }

  tryEach(merged, '');
  return filled(merged, '', []);
}

/** Each way to take a path as keys, the preferred one first. */
function readings(text) {
  if (text[0] === '/')
    return [
      text
        .slice(1)
        .split('/')
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~')),
    ];
  const split = (rest) => [
    [rest],
    ...[...rest.matchAll(/\./g)].flatMap(({ index }) =>
      split(rest.slice(index + 1)).map((keys) => [rest.slice(0, index), ...keys]),
    ),
  ];
  return split(text);
}
