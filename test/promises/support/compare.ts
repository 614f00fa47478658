// What counts as a break: a member that is gone or has another value. A new member is none.

/** These hold what users wrote, where a new key, or keys in another order, is a changed value. */
const USER_DATA = new Set(['content', 'output', 'value', 'schema']);

/** One line for each place where `today` does not give what `released` gave. */
export function breaks(released, today, path = '') {
  const changed = () => [`${path}: was ${show(released)}, is ${show(today)}`];
  if (Array.isArray(released)) {
    if (!Array.isArray(today) || today.length !== released.length) return changed();
    return released.flatMap((item, index) => breaks(item, today[index], `${path}[${index}]`));
  }
  if (!isRecord(released)) return Object.is(released, today) ? [] : changed();
  if (!isRecord(today)) return changed();
  return Object.entries(released).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const place = path ? `${path} > ${key}` : key;
    return USER_DATA.has(key)
      ? breaks(JSON.stringify(value), JSON.stringify(today[key]), place)
      : breaks(value, today[key], place);
  });
}

/** As `JSON.parse`, but numbers keep their spelling, and keys like `"10"` their place. */
export function parseExactly(text) {
  const tokens = /("(?:[^"\\]|\\.)*")(\s*:)?|-?\d[\d.eE+-]*/g;
  return JSON.parse(
    text.replace(tokens, (token, string, colon) => {
      if (!string) return `"#${token}"`;
      return colon && /^"\d+"$/.test(string) ? `"#${token.slice(1)}` : token;
    }),
  );
}

/** Hides what two stores cannot share, even when the same was done to both. */
export function withoutChance(text) {
  return text
    .replace(/20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z/g, '<time>')
    .replace(/stemma_[\w-]{43}/g, '<secret>')
    .replace(/(?<="id":")[0-9a-f]{16}(?=")/g, '<token id>')
    .replace(/whsec_[\w+/=]+/g, '<secret>')
    .replace(/(?<="(seed|digest)":")[0-9a-f]+(?=")/g, '<$1>');
}

const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const show = (value) => JSON.stringify(value)?.slice(0, 300) ?? 'missing';
