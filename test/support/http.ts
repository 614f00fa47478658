import { request } from 'node:http';
import { onTestFinished } from 'vitest';
import { openRegistry, startServer } from '../../src/index.js';
import { requireDeclaredShape } from './shapes.js';
import { watch } from './watch.js';

/** Calls a server with no help from `fetch`, which would decompress and forbid some headers. */
export function caller(url, defaultHeaders = {}, check = () => {}) {
  function call(method, path, body, headers = {}) {
    const payload =
      body === undefined || typeof body === 'string' || Buffer.isBuffer(body)
        ? body
        : JSON.stringify(body);
    return new Promise((resolve, reject) => {
      const options = { method, path, headers: { ...defaultHeaders, ...headers }, agent: false };
      options.headers.connection = 'keep-alive';
      request(url, options, (response) => {
        response.toArray().then((chunks) => {
          const bytes = Buffer.concat(chunks);
          const text = bytes.toString();
          resolve({
            status: response.statusCode,
            headers: response.headers,
            bytes,
            text,
            get body() {
              return JSON.parse(text);
            },
          });
        }, reject);
      })
        .on('error', reject)
        .end(payload);
    }).then((response) => {
      check(method, path, response);
      return response;
    });
  }
  return {
    url,
    call,
    as: (token) => caller(url, token && { authorization: `Bearer ${token}` }, check),
    watch: (path, headers) => watch(url + path, { ...defaultHeaders, ...headers }),
    get: (path, headers) => call('GET', path, undefined, headers),
    put: (path, body, headers) => call('PUT', path, body, headers),
    post: (path, body, headers) => call('POST', path, body, headers),
    delete: (path, headers) => call('DELETE', path, undefined, headers),
  };
}

/** A real server in this process, holding these documents, stopped after the test. Its answers must have their declared shapes. */
export async function serve(documents = {}, { db = ':memory:', ...options } = {}) {
  const registry = await openRegistry({ db });
  const server = await startServer(registry, { port: 0, logLevel: 'silent', ...options });
  onTestFinished(async () => {
    await server.close();
    await registry.close();
  });
  for (const [id, content] of Object.entries(documents)) await registry.put(id, content);
  const authorization = options.adminToken && { authorization: `Bearer ${options.adminToken}` };
  return { ...caller(server.url, authorization, requireDeclaredShape), registry, server };
}
