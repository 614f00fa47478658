import { doubtsOf } from '../../json/doubts.js';
import { formatPointer, valueAt } from '../../json/pointer.js';
import { JsonNumber, type JsonObject, type Scalar } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { EXTENDS } from '../model/directives.js';
import type { Mistake } from './mistakes.js';

const SHORTEST_SECRET = 12;
const TOKEN_PREFIXES =
  'gh[pousr]_|github_pat_|glpat-|xox[abprs]-|[sr]k_live_|sk-(?:ant|proj)-|npm_|stemma_|hvs\\.';

const SECRETS: readonly (readonly [RegExp, string])[] = [
  [/-----BEGIN [A-Z ]{0,20}PRIVATE KEY/, 'a private key'],
  // Tokens are random, so one with no digit is more likely a name, such as npm_config_registry.
  [
    new RegExp(`\\b(?:(?:${TOKEN_PREFIXES})(?=[\\w-]{0,80}\\d)[\\w-]{20}|AKIA[A-Z0-9]{16}\\b)`),
    'an access token',
  ],
  // Not a placeholder that something else fills in.
  [/:\/\/[^\s/:@]{0,100}:(?![$<{%*])[^\s/@]{1,200}@/, 'a URL with a password'],
];
const ANY_SECRET = new RegExp(SECRETS.map(([{ source }]) => source).join('|'));

const EXTRACT =
  'it is plain text in the history and in backups, so make it a secret with "stemma secret extract"';

/** The end of a key, so that `passwordMinLength` and `tokenUrl` are none. */
const PASSWORD_KEY =
  /(?:pass(?:word|wd|phrase)|secret|(?:api|access|secret|private)[_-]?key|(?:api|access|auth)[_-]?token)$/i;
/** Empty, or filled in by Stemma or by something else. */
const NO_PASSWORD = /^$|\$\{|\{\{/;

/** The advice, if this is a text under a key such as `password`. */
export function adviceOnPassword(key: string | number, value: Scalar): string | undefined {
  const isSuspect =
    typeof value === 'string' &&
    typeof key === 'string' &&
    PASSWORD_KEY.test(key) &&
    !NO_PASSWORD.test(value);
  return isSuspect ? `this looks like a password; ${EXTRACT}` : undefined;
}

/** The code and the advice, if a value is suspect wherever it stands. */
export function mistakeInScalar(
  value: Scalar,
): [code: Mistake['code'], advice: string] | undefined {
  if (typeof value === 'string' && value.length >= SHORTEST_SECRET && ANY_SECRET.test(value)) {
    const [, what] = SECRETS.find(([pattern]) => pattern.test(value)) ?? [];
    return ['looks_secret', `this looks like ${what}; ${EXTRACT}`];
  }
  // Only an exponent, or hundreds of digits, can leave a double's range.
  if (!(value instanceof JsonNumber) || (value.text.length < 300 && !/e/i.test(value.text)))
    return undefined;
  const double = Number(value.text);
  if (Number.isFinite(double) && (double !== 0 || !/^[^e]*[1-9]/i.test(value.text)))
    return undefined;
  const advice = `most clients read this number as ${double}; if it is text, write ${quote(value.text, 40)}`;
  return ['doubtful_scalar', advice];
}

/** What the YAML parser noted of a document, where it differs from the one that it replaces. */
export function yamlMistakes(content: JsonObject, old: JsonObject): Mistake[] {
  return doubtsOf(content)
    .filter(({ path, text }) => valueAt(content, path) === text && valueAt(old, path) !== text)
    .filter(({ path }) => !path.includes(EXTENDS))
    .map(({ path, text, otherwise }) => {
      const meant =
        otherwise === 'boolean' ? String(/^(?:y|on)/i.test(text)) : 'it in plain digits';
      const advice = `${text} is text here, but a ${otherwise} in YAML 1.1; write ${meant}, or ${quote(text)} in quotes`;
      return { code: 'doubtful_scalar', path: formatPointer(path), advice };
    });
}
