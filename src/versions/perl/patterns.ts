// Each pattern is anchored, and its repeats are kept apart by a dot or an underscore, so a
// failed match backtracks over each character only once for each alternative.

const STRICT_INTEGER = '(?:0|[1-9]\\d*)';
const ALPHA = '(?:_\\d+)?';

const STRICT_DECIMAL = `${STRICT_INTEGER}(?:\\.\\d+)?`;
const STRICT_DOTTED = `v${STRICT_INTEGER}(?:\\.\\d{1,3}){2,}`;
const LAX_DECIMAL = `(?:\\d+(?:\\.\\d*)?|\\.\\d+)${ALPHA}`;
const LAX_DOTTED = `v\\d+(?:(?:\\.\\d+)+${ALPHA})?|\\d*(?:\\.\\d+){2,}${ALPHA}`;

const wholeText = (...alternatives: string[]) => new RegExp(`^(?:${alternatives.join('|')})$`);

/** The grammars that version.pm publishes. Each matches a whole text. */
export const patterns = Object.freeze({
  lax: wholeText('undef', LAX_DOTTED, LAX_DECIMAL),
  laxDecimal: wholeText(LAX_DECIMAL),
  laxDotted: wholeText(LAX_DOTTED),
  strict: wholeText(STRICT_DECIMAL, STRICT_DOTTED),
  strictDecimal: wholeText(STRICT_DECIMAL),
  strictDotted: wholeText(STRICT_DOTTED),
});
