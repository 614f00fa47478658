import { isBlock, printYaml, printYamlKey, quoteForYaml } from '../../json/source/print-yaml.js';
import { isArray, JsonNumber, type JsonValue } from '../../json/value.js';
import { PIECE_BYTES, type Writer } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';

/** YAML that reads alike under versions 1.1 and 1.2. */
export function* printYamlOutput(out: Writer, value: JsonValue, indent = ''): Task<void> {
  if (!isBlock(value)) {
    yield* printLeaf(out, value);
    return out.mark('\n');
  }
  const inner = `${indent}  `;
  let isFirst = true;
  for (const [key, member] of isArray(value) ? value.entries() : value) {
    if (!isFirst) out.text(indent);
    if (typeof key === 'number') out.text('- ');
    else out.text(printYamlKey(key, indent) + (isBlock(member) ? `\n${inner}` : ' '));
    yield* printYamlOutput(out, member, inner);
    isFirst = false;
    if (isPauseDue()) yield;
  }
}

function* printLeaf(out: Writer, value: JsonValue): Task<void> {
  if (value instanceof JsonNumber) {
    // YAML 1.1 takes 1e3 for text: there an exponent needs a point before it, and a sign.
    const [, whole, fraction = '.0', sign, exponent] =
      /^(-?\d+)(\.\d+)?e([-+]?)(\d+)$/i.exec(value.text) ?? [];
    out.text(whole ? `${whole}${fraction}e${sign || '+'}${exponent}` : value.text);
  } else if (typeof value === 'string' && value.length > PIECE_BYTES) {
    out.mark('"');
    yield* out.escaped(value, (piece) => quoteForYaml(piece).slice(1, -1));
    out.mark('"');
  } else {
    out.text(printYaml(value));
  }
}
