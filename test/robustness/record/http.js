import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** One connection and one attempt, so that the history holds exactly what was sent. */
export function open(url, signal, body, method = body ? 'POST' : 'GET', token = undefined) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const options = { method, headers, agent: false, signal };
  return new Promise((resolve, reject) => {
    request(url, options, resolve)
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

/** With no whole answer there is no `status`, and `wasSent` says if the server may have heard. */
export async function call(url, signal, body, method, token) {
  try {
    const response = await open(url, signal, body, method, token);
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  } catch (error) {
    return { wasSent: error.code !== 'ECONNREFUSED' };
  }
}

/** What the answer to a commit tells its writer. */
export function outcomeOf({ status, wasSent, text = '{}' }) {
  const { revision, changed, code, details } = JSON.parse(text);
  if (status === 200) return { status, outcome: 'acknowledged', revision, changed };
  const isRefused = status ? details?.outcome !== 'unknown' : !wasSent;
  return { status, code, outcome: isRefused ? 'refused' : 'unknown' };
}

export function routeOf(reference) {
  return `/api/${reference.split('/').map(encodeURIComponent).join('/')}`;
}

export function queryOf({ reader, reveal, context = {} }) {
  const attributes = Object.entries(context).map(([name, value]) => [`ctx.${name}`, value]);
  const given = [['reader', reader], ['reveal', reveal], ...attributes].filter(
    ([, value]) => value,
  );
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}
