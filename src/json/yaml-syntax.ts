// YAML text to the library's syntax tree, with every scalar still a string as it was spelled.

import { Composer, type CST, type Document, type ErrorCode, Lexer, Parser } from 'yaml';
import { excerpt, type JsonError, mergeConflict, tooDeep } from './errors.js';
import { codePointName } from './json-mistakes.js';
import { MAX_NESTING } from './limits.js';
import type { YamlSource } from './yaml-source.js';

type ErrorSource = number | readonly [start: number, ...ends: number[]] | { offset: number };

/** The library's check for duplicate keys is quadratic, and its numbers are rounded. */
const OPTIONS = { schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false } as const;

/** Only protects the call stack. Merge keys add levels that the value will not have. */
const MAX_SYNTAX_DEPTH = 2 * MAX_NESTING;
const MAX_MESSAGE_LENGTH = 120;

/** YAML forbids these, and the library's lexer uses some of them as signals of its own. */
const CONTROL_CHARACTER = /[^\t\n -\uFFFF]/;

export const SPECIAL_SPACE = 'found a no-break or other special space; use ordinary spaces';

const REWORDED: Partial<Record<ErrorCode, string>> = {
  BLOCK_AS_IMPLICIT_KEY:
    'unexpected mapping; check the indentation, or quote a value that has ": "',
  MULTILINE_IMPLICIT_KEY: 'expected "key: value" on one line; is a colon or a space missing?',
  TAB_AS_INDENT: 'YAML is indented with spaces, not tabs',
};

/** Gives nothing for a text that has only comments and `---`. */
export function composeYaml(source: YamlSource): Document.Parsed | undefined {
  const control = CONTROL_CHARACTER.exec(source.text);
  if (control) {
    const reason = `YAML cannot hold the control character ${codePointName(control[0])}`;
    throw source.error('syntax_error', reason, control.index);
  }

  const [document] = strictComposer(source).compose(tokensOf(source));
  const [error] = document?.errors ?? [];
  if (error) throw syntaxError(source, error.pos[0], error.message);
  return document;
}

/**
 * Stops at the first error or warning. Left alone, the library collects them all, which took 15 s
 * for a megabyte of commas. It has no option for this, so its private handler is replaced.
 */
function strictComposer(source: YamlSource): Composer {
  let first: JsonError | undefined;
  const onError = (at: ErrorSource, code: ErrorCode, message: string, isWarning?: boolean) => {
    // With this schema the library warns of nearly every tag, so tags are judged later.
    if (isWarning && code === 'TAG_RESOLVE_FAILED') return;
    const offset = typeof at === 'number' ? at : 'offset' in at ? at.offset : at[0];
    // The library catches what is thrown, and reports it here again from each level above.
    first ??= syntaxError(source, offset, REWORDED[code] ?? message);
    throw first;
  };
  const composer = new Composer(OPTIONS);
  Object.assign(composer, { onError });
  return composer;
}

function* tokensOf(source: YamlSource): Generator<CST.Token> {
  let documents = 0;
  for (const token of parseWithinDepth(source)) {
    if (token.type === 'error') {
      const found = token.source ? `: ${excerpt(token.source)}` : '';
      throw syntaxError(source, token.offset, token.message + found);
    }
    // Tools that join files leave a `---` at either end.
    const isBlank = token.type === 'document' && !token.value && !token.start.some(isProperty);
    if (isBlank || (token.type === 'doc-end' && documents === 0)) continue;
    if (token.type === 'document' && ++documents > 1) {
      const reason = 'a second YAML document starts here; keep one document in a file';
      throw source.error('unsupported_yaml', reason, token.offset);
    }
    yield token;
  }
}

function isProperty({ type }: CST.SourceToken): boolean {
  return type === 'tag' || type === 'anchor';
}

/** Feeds the parser by hand, to stop it as soon as it is too deep. */
function* parseWithinDepth(source: YamlSource): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_SYNTAX_DEPTH) {
      // The document itself is at the bottom of the stack.
      throw tooDeep(source.placeAt(parser.stack[MAX_NESTING + 1]?.offset ?? parser.offset));
    }
  }
  yield* parser.end();
}

function syntaxError(source: YamlSource, offset: number, message: string): JsonError {
  const conflict = source.text.search(/^<{7} /m);
  if (conflict !== -1) return mergeConflict(source.placeAt(conflict));

  // The library sees only that an entry is malformed, and its author sees a space.
  const [entry] = /^(?:-|[^\s"']*:)[^\S \t\n]/.exec(source.text.slice(offset)) ?? [];
  if (entry) return source.error('syntax_error', SPECIAL_SPACE, offset + entry.length - 1);

  if (offset > 0 && source.text.startsWith('${{', offset - 1))
    return source.error(
      'syntax_error',
      'inside [...] and {...}, put a text with "${{" in quotes',
      offset - 1,
    );

  const word = /^@[\w/.-]*/.exec(source.text.slice(offset))?.[0];
  const reason = word ? `YAML reserves "@"; put ${excerpt(word)} in quotes` : tidy(message);
  return source.error('syntax_error', reason, offset);
}

/** The library's messages start with a capital, and some repeat the input at any length. */
function tidy(message: string): string {
  const line = message.replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase());
  const short = line.length > MAX_MESSAGE_LENGTH ? `${line.slice(0, MAX_MESSAGE_LENGTH)}…` : line;
  return short.replaceAll('\n', '\\n');
}
