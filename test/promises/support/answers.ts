import { breaks, parseExactly } from './compare.js';

const TRANSPORT = ['date', 'connection', 'keep-alive', 'content-length', 'transfer-encoding'];

/** What a program may rely on in a response. */
export function answerOf(path, { status, headers, text }) {
  const kept = Object.entries(headers).filter(([name]) => !TRANSPORT.includes(name));
  // A list of names that may grow.
  const vary = headers.vary?.split(/,\s*/).map((name) => [name.toLowerCase(), true]);
  return {
    status,
    headers: { ...Object.fromEntries(kept), vary: vary && Object.fromEntries(vary) },
    body: text && bodyOf(path, status, headers['content-type'], text),
    text,
  };
}

function bodyOf(path, status, type, text) {
  if (type.startsWith('text/event-stream')) return eventIn(text);
  if (path === '/metrics' && status === 200) return metricsIn(text);
  if (status === 200 && /\/(source|output\.\w+)(\?|$)/.test(path)) return text;
  if (type.startsWith('application/x-ndjson')) {
    // A backup's checksum changes with any new field.
    return text.trim().split('\n').map(parseExactly).map(withoutValueOf('sha256'));
  }
  const body = parseExactly(text);
  // Programs go by the code of an error; its wording is free.
  if (status >= 400) return withoutValueOf('error', 'errorDetails')(body);
  return /\/output(\?|$)/.test(path) ? { output: body } : body;
}

function withoutValueOf(...keys) {
  return (record) => ({
    ...record,
    ...Object.fromEntries(keys.filter((key) => key in record).map((k) => [k, typeof record[k]])),
  });
}

function eventIn(text) {
  const fields = Object.fromEntries([...text.matchAll(/^(\w+): (.*)$/gm)].map((m) => m.slice(1)));
  return { ...fields, data: parseExactly(fields.data) };
}

/** The type of each of our metrics, and the values that depend on the store alone. */
function metricsIn(text) {
  const found = [/^# (TYPE stemma_\w+) (\w+)$/gm, /^(stemma_revision|stemma_versions) (\d+)$/gm];
  return Object.fromEntries(
    found.flatMap((each) => [...text.matchAll(each)].map((m) => m.slice(1))),
  );
}

/** The breaks that are meant. */
const INTENDED = [
  // The tags of these two answers are made in another way since format 2.
  /(\/evaluate\/flags|GET \/spring\/\S+)(\?\S+)? > headers > etag: was ".+", is ".+"$/,
  // Spring's `state` was always null, and now changes with the properties.
  /GET \/spring\/\S+ > body > state: was null, is ".+"$/,
  // An author's commits now include the landings of their proposals. A test of the log has the new list.
  /GET \/api\/-\/commits\?author=author > body: was /,
  // A timed stage that is under way at an upgrade starts its hold anew.
  / > holdEndsAt: was ".+", is ".+"$/,
  // A server of format 2 shows all that a stored refusal holds, so also what only later servers write there.
  / > rejections\[\d+\] > isReadOnly: was \w+, is missing$/,
];

/** The breaks between two sets of answers, each keyed by its request, but for those that match `except`. */
export function brokenAnswers(released, today, { exceptHeaders = [], except = [] } = {}) {
  const isBreak = (line) => ![...INTENDED, ...except].some((each) => each.test(line));
  return Object.entries(released).flatMap(([request, { text, ...answer }]) => {
    const headers = { ...answer.headers };
    for (const name of exceptHeaders) delete headers[name];
    // A body that gained a field has another tag, but must still have one.
    if (headers.etag && text !== today[request]?.text)
      headers.etag = today[request]?.headers.etag ?? headers.etag;
    return breaks({ ...answer, headers }, today[request], request).filter(isBreak);
  });
}
