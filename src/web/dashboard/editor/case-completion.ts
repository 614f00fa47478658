import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { PERCENT, READER, VERSION } from '../../../core/conditions/context.js';
import type { Settings } from '../../../core/model/settings.js';

const LOOK_BACK = 500;
/** At a key of an `if` that is written in braces, as JSON and YAML both can. */
const IN_TESTS = /\bif"?\s*:\s*\{(?:(?:[^{}[\]]|\{[^{}]*\}|\[[^\]]*\])*,)?\s*"?([\w-]*)$/;

/** Offers the tests of a case, with the declared attributes. Elsewhere it gives nothing. */
export function completeTests(
  { state, pos }: CompletionContext,
  attributes: Settings['attributes'],
): CompletionResult | null {
  const typed = IN_TESTS.exec(state.sliceDoc(Math.max(0, pos - LOOK_BACK), pos))?.[1];
  if (typed === undefined) return null;
  const tests = { [VERSION]: 'a range', [READER]: 'a name', [PERCENT]: '0 to 100', ...attributes };
  const options = Object.entries(tests).map(([label, type]) => ({
    label,
    detail: [type].flat().join(', '),
  }));
  return { from: pos - typed.length, options };
}
