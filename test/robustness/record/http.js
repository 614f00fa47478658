import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** One connection and one attempt, so that the history holds exactly what was sent. */
export function open(url, signal, body, method = body ? 'POST' : 'GET') {
  const options = { method, agent: false, signal };
  return new Promise((resolve, reject) => {
    request(url, options, resolve)
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

/** With no whole answer there is no `status`, and `wasSent` says if the server may have heard. */
export async function call(url, signal, body, method) {
  try {
    const response = await open(url, signal, body, method);
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  } catch (error) {
    return { wasSent: error.code !== 'ECONNREFUSED' };
  }
}

export function routeOf(reference) {
  return `/api/${reference.split('/').map(encodeURIComponent).join('/')}`;
}
