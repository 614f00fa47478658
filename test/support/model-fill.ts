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

/** A value with cases. Each is `{ tests, seed, value }`. */
export class Cases {
  constructor(list, fallback) {
    this.list = list;
    this.fallback = fallback;
  }

  map(change) {
    const list = this.list.map((each) => ({ ...each, value: change(each.value) }));
    return new Cases(list, this.fallback === undefined ? undefined : change(this.fallback));
  }
}

/** A text with such values in it. Each piece is a text, or `[cases, how often it is encoded]`. */
class Pieces {
  constructor(pieces) {
    this.pieces = pieces;
  }
}

/** As JSON that differs exactly if a value or a list of cases does. */
export function spelledOut(value) {
  if (Array.isArray(value)) return value.map(spelledOut);
  if (value instanceof Map)
    return new Map([...value].map(([key, each]) => [key, spelledOut(each)]));
  if (value instanceof Unfilled)
    return ['unfilled', value.source, value.source.includes('secrets.') && value.secretOf('')];
  if (value instanceof Pieces) return ['pieces', spelledOut(value.pieces)];
  if (!(value instanceof Cases)) return value;
  const list = value.list.map(({ tests, seed, value }) => [tests, seed, spelledOut(value)]);
  return ['cases', list, value.fallback === undefined ? [] : [spelledOut(value.fallback)]];
}

const everyValueOf = (value) =>
  value instanceof Cases
    ? [
        ...value.list.map((each) => each.value),
        ...(value.fallback === undefined ? [] : [value.fallback]),
      ].flatMap(everyValueOf)
    : [value];

export const varies = (value) =>
  value instanceof Cases ||
  value instanceof Pieces ||
  ((Array.isArray(value) || value instanceof Map) && [...value.values()].some(varies));

export const canBeAbsent = (value) => value instanceof Cases && value.fallback === undefined;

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

  function filled(value, path, chain, isInCase = false) {
    const inner = (item, key) => filled(item, isInCase ? path : `${path}/${key}`, chain, isInCase);
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof Map)
      return new Map([...value].map(([key, item]) => [key, inner(item, key)]));
    if (!(value instanceof Unfilled || value instanceof Cases)) return value;
    if (chain.includes(path)) fail('circular_placeholder', path);
    if (value instanceof Cases) {
      const cases = value.map((each) => filled(each, path, chain, true));
      if (everyValueOf(cases).some((each) => each instanceof Map)) fail('invalid_condition', path);
      return cases;
    }
    function named(text) {
      const name = text.split('|')[0].trim();
      if (name.startsWith('secrets.')) return value.secretOf(name.slice('secrets.'.length));
      const found = find(name, [...chain, path]);
      return found === undefined || canBeAbsent(found)
        ? fail('unresolved_placeholder', path)
        : found;
    }
    if (value.isWhole) return named(value.source.slice(3, -2));
    const pieces = [''];
    function add(found, encodes) {
      if (found instanceof Cases) pieces.push([found, encodes], '');
      else if (found instanceof Pieces)
        for (const piece of found.pieces)
          if (Array.isArray(piece)) add(piece[0], piece[1] + encodes);
          else add(piece, encodes);
      else {
        const piece = found instanceof JsonNumber ? found.text : String(found);
        pieces.push(pieces.pop() + (encodes ? encodeURIComponent(piece) : piece));
      }
    }
    for (const [index, text] of value.source.split(TOKEN).entries()) {
      if (index % 2 === 0 || text === undefined) add(text ?? '${{', 0);
      else {
        const found = named(text);
        if (
          everyValueOf(found).some(
            (each) => each === null || each instanceof Map || Array.isArray(each),
          )
        )
          fail('invalid_placeholder', path);
        add(found, Number(text.includes('|')));
      }
    }
    return pieces.length === 1 ? pieces[0] : new Pieces(pieces);
  }

  function memberOf(value, key) {
    if (Array.isArray(value)) return /^\d$/.test(key) ? value[key] : undefined;
    if (!(value instanceof Cases)) return value instanceof Map ? value.get(key) : undefined;
    const isInAll = everyValueOf(value).every((each) => memberOf(each, key) !== undefined);
    return isInAll ? value.map((each) => memberOf(each, key)) : undefined;
  }

  function find(text, chain) {
    for (const keys of readings(text)) {
      let [value, path] = [merged, ''];
      for (const key of keys) {
        if (value instanceof Unfilled || value instanceof Cases) value = filled(value, path, chain);
        value = memberOf(value, key);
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
