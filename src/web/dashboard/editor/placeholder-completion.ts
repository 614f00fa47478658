import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import type { SecretName } from '../../../core/model/secrets.js';
import { SECRETS } from '../../../core/placeholders/template.js';
import { printBriefly } from '../../../json/brief.js';
import { isScalar, type JsonValue, typeOf } from '../../../json/value.js';
import { pathsFrom } from '../placeholders/paths.js';

const LONGEST_DETAIL = 40;
const IN_PLACEHOLDER = /(?<!\$)\$\{\{ *([^{}|"\n]*)(?:\| *(\w*))?$/;
/** What is left of the word at the cursor, and the end of its placeholder if it has one. */
const REST = /^[^\s{}|"',\]$]*(?= *\|)|^[^\s{}|"',\]$]* *\}\}/;
const LOOK_AHEAD = 1024;

/** Inside `${{ }}`, offers the paths of an output, the platform's secrets and the function `url`. Elsewhere it gives nothing. */
export async function completePlaceholder(
  { state, pos }: CompletionContext,
  readOutput: () => Promise<JsonValue>,
  secrets: readonly SecretName[],
): Promise<CompletionResult | null> {
  const before = state.sliceDoc(Math.max(state.doc.lineAt(pos).from, pos - LOOK_AHEAD), pos);
  const [, path, name] = IN_PLACEHOLDER.exec(before) ?? [];
  if (path === undefined) return null;
  const rest = REST.exec(state.sliceDoc(pos, pos + LOOK_AHEAD))?.[0];
  const end = rest === undefined || rest.endsWith('}}') ? ' }}' : '';

  /** The cursor stays inside where the path can go on. */
  const option = (label: string, detail: string, goesOn = false): Completion => ({
    label,
    detail,
    apply(view, _, from, to) {
      const start = (view.state.sliceDoc(from - 1, from) === ' ' ? '' : ' ') + label;
      view.dispatch({
        changes: { from, to: to + (rest?.length ?? 0), insert: start + end },
        selection: { anchor: from + start.length + (goesOn ? 0 : end.length) },
        userEvent: 'input.complete',
      });
    },
  });
  const encoding = (label: string) => option(label, 'percent-encoded');

  if (name !== undefined) return { from: pos - name.length, options: [encoding('url')] };
  const typed = path.trimEnd();
  const leaf = (label: string, detail: string) => [
    option(label, detail),
    ...(label === typed && end ? [encoding(`${label} | url`)] : []),
  ];
  const options = [
    ...[...pathsFrom(await readOutput(), typed)].flatMap(([label, value]) =>
      isScalar(value)
        ? leaf(label, printBriefly(value, LONGEST_DETAIL))
        : option(label, typeOf(value), true),
    ),
    ...[...new Set(secrets.map((each) => SECRETS + each.name))]
      .filter((label) => label.toLowerCase().startsWith(typed.toLowerCase()))
      .flatMap((label) => leaf(label, 'a secret')),
  ];
  return { from: pos - path.length, options, filter: false };
}
