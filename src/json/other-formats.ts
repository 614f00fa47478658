import { JsonError } from './errors.js';

const SAMPLE_LENGTH = 4096;
const COMMENT_OR_BLANK = /^\s*(?:$|#|!|;|\/\/)/;
const SECTION = /^\s*\[\[?[A-Za-z_][\w. "-]*\]\]?\s*(?:#.*)?$/;
const ASSIGNMENT = /^\s*(?:export +)?[\w.[\]"-]+\s*=/;

/** Adds what a text looks like to the error of reading it, if that is some other format. */
export function withFormatHint(error: unknown, text: string, readAs: 'json' | 'yaml'): unknown {
  const isOfForm =
    error instanceof JsonError && ['syntax_error', 'not_an_object'].includes(error.code);
  const looks = isOfForm && guessFormat(text.slice(0, SAMPLE_LENGTH), readAs === 'json');
  if (!looks) return error;
  const advice =
    looks === 'YAML'
      ? 'name the file .yaml, or send it as application/yaml'
      : '`stemma import` can convert it';
  const reason = `${error.reason} (this looks like ${looks}; ${advice})`;
  return new JsonError(error.code, reason, error.place);
}

function guessFormat(sample: string, isJson: boolean): string | undefined {
  const lines = sample.split(/[\r\n]+/).filter((line) => !COMMENT_OR_BLANK.test(line));
  const [first = ''] = lines;
  if (/^\s*(?:\{|\/\*)/.test(first))
    return isJson &&
      /[{,]\s*(?:[A-Za-z_$][\w$]*|'[^'\n]*')\s*:/.test(
        lines.join('\n').replace(/"(?:[^"\\\n]|\\.)*"/g, '""'),
      )
      ? 'JSON5'
      : undefined;
  if (!SECTION.test(first) && !ASSIGNMENT.test(first))
    return isJson && /^(?:---|"?@?[\w.-]+"?:(?: |$))/.test(first) ? 'YAML' : undefined;

  const assignments = lines.filter((line) => ASSIGNMENT.test(line));
  if (assignments.length === 0) return undefined;
  const hasTypedValues = assignments.every((line) => /\s=\s+(?:["'[{+\-\d]|true|false)/.test(line));
  if (hasTypedValues || lines.some((line) => SECTION.test(line))) return 'TOML';
  const areVariables = assignments.every((line) =>
    /^\s*(?:export +\w+|[A-Z_][A-Z\d_]*)\s*=/.test(line),
  );
  return areVariables ? 'a .env file' : 'a .properties file';
}
