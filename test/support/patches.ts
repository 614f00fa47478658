import jsonPatch from 'fast-json-patch';

/** Applies a patch with an independent library. `__proto__` is renamed, as the library bans it. */
export function patched(beforeText, patchText) {
  const [before, patch] = [beforeText, patchText].map(parseSafely);
  return jsonPatch.applyPatch(before, patch, true).newDocument;
}

/** Numbers become strings of their spelling, so that `2` and `2.0` differ and nothing is rounded. */
export function parseSafely(text) {
  const spelled = text.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g, (all, number) =>
    number ? `"#${number}"` : all,
  );
  return JSON.parse(spelled.replaceAll('__proto__', 'proto'));
}
