// The regular expressions that node-semver lets others use, with its names and its groups. Our own
// reading uses none of them.

import { LONGEST_VERSION } from './reading.js';

export const LONGEST_LABEL = LONGEST_VERSION - '0.0.0+'.length;
export const LONGEST_COERCED_NUMBER = 16;

const LETTER = '[\\dA-Za-z-]';
const WORD = `\\d*[A-Za-z-]${LETTER}*`;
const OPERATOR = '([<>]?=?)';
const PADDING = '[\\sv=]*';
const TILDE = '(?:~>?)';
const CARET = '(?:\\^)';

const dotted = (part: string): string => `(${part}(?:\\.${part})*)`;
const BUILD = `(?:\\+${dotted(`${LETTER}+`)})`;

/** The expressions that come in two kinds. The name of a loose one ends in LOOSE. */
function grammar(isLoose: boolean) {
  const number = isLoose ? '\\d+' : '0|[1-9]\\d*';
  const numbers = Array(3).fill(`(${number})`).join('\\.');
  const label = `(?:${WORD}|${number})`;
  const prerelease = `(?:${isLoose ? '-?' : '-'}${dotted(label)})`;
  const labels = `${prerelease}?${BUILD}?`;
  const version = (isLoose ? PADDING : 'v?') + numbers + labels;
  const part = `${number}|[xX*]`;
  const partial = `${PADDING}(${part})(?:\\.(${part})(?:\\.(${part})${labels})?)?`;
  const named = Object.entries({
    NUMERICIDENTIFIER: number,
    MAINVERSION: numbers,
    PRERELEASEIDENTIFIER: label,
    PRERELEASE: prerelease,
    XRANGEIDENTIFIER: part,
    XRANGEPLAIN: partial,
    XRANGE: `^${OPERATOR}\\s*${partial}$`,
    TILDE: `^${TILDE}${partial}$`,
    CARET: `^${CARET}${partial}$`,
    COMPARATOR: `^(?:${OPERATOR}\\s*(${version}))?$`,
    HYPHENRANGE: `^\\s*(${partial})\\s+-\\s+(${partial})\\s*$`,
  }).map(([name, source]): [string, string] => [isLoose ? `${name}LOOSE` : name, source]);
  return { labels, version, partial, named };
}

const [strict, loose] = [grammar(false), grammar(true)];
const DIGITS = `(\\d{1,${LONGEST_COERCED_NUMBER}})`;
const COERCED = `(^|\\D)${DIGITS}${`(?:\\.${DIGITS})?`.repeat(2)}`;
const coerced = (labels: string): string => `${COERCED}${labels}(?:$|\\D)`;

const SOURCES: readonly [name: string, source: string][] = [
  ...strict.named,
  ...loose.named,
  ...Object.entries({
    NONNUMERICIDENTIFIER: WORD,
    BUILDIDENTIFIER: `${LETTER}+`,
    BUILD,
    FULLPLAIN: strict.version,
    FULL: `^${strict.version}$`,
    LOOSEPLAIN: loose.version,
    LOOSE: `^${loose.version}$`,
    GTLT: OPERATOR,
    COERCEPLAIN: COERCED,
    COERCE: coerced(''),
    COERCERTL: coerced(''),
    COERCEFULL: coerced(strict.labels),
    COERCERTLFULL: coerced(strict.labels),
    LONETILDE: TILDE,
    LONECARET: CARET,
    TILDETRIM: `(\\s*)${TILDE}\\s+`,
    CARETTRIM: `(\\s*)${CARET}\\s+`,
    COMPARATORTRIM: `(\\s*)${OPERATOR}\\s*(${loose.version}|${strict.partial})`,
    STAR: '([<>])?=?\\s*\\*',
    GTE0: '^\\s*>=\\s*0\\.0\\.0\\s*$',
    GTE0PRE: '^\\s*>=\\s*0\\.0\\.0-0\\s*$',
  }),
];

/** With a limit on each repetition, so that no long text makes it slow. */
function bounded(source: string): string {
  const limits = { '\\s': 1, '\\d': LONGEST_VERSION, [LETTER]: LONGEST_LABEL };
  return Object.entries(limits).reduce(
    (text, [item, most]) =>
      text
        .replaceAll(`${item}*`, `${item}{0,${most}}`)
        .replaceAll(`${item}+`, `${item}{1,${most}}`),
    source,
  );
}

const compiled = (name: string, source: string): RegExp =>
  new RegExp(source, /TRIM|RTL/.test(name) ? 'g' : '');

export const PATTERNS = {
  /** For each name, its place in the four lists. */
  t: Object.fromEntries(SOURCES.map(([name], index) => [name, index])),
  src: SOURCES.map(([, source]) => source),
  safeSrc: SOURCES.map(([, source]) => bounded(source)),
  re: SOURCES.map(([name, source]) => compiled(name, source)),
  safeRe: SOURCES.map(([name, source]) => compiled(name, bounded(source))),
  tildeTrimReplace: '$1~',
  caretTrimReplace: '$1^',
  comparatorTrimReplace: '$1$2$3',
};
