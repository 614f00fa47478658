// Every request that a server makes: for webhooks, checks, sign-on and the keys of JWTs.

import { unescape as percentDecoded } from 'node:querystring';
import type { Dispatcher } from 'undici';
import { formatSize, messageOf } from '../../support/text.js';
import { isLoopback } from '../../support/urls.js';
import { lookUpPublic, requirePublicIfKnown, requirePublicIfLiteral } from './addresses.js';

export interface Call {
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  /** For all of it, the answer included. */
  readonly timeoutMs: number;
  /** How much of the answer's body to read; by default none. */
  readonly mostBytes?: number;
  /** Given if only public addresses may be reached: the flag that would allow others. */
  readonly privateFlag: string | undefined;
  readonly signal?: AbortSignal;
}

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** A call that got no answer. Its message names the cause. */
export class NoAnswer extends Error {}

/** One request, through the proxy that the usual variables name. It follows no redirect. */
export async function callOut(url: URL, call: Call): Promise<Answer> {
  const { method, body, timeoutMs, mostBytes, privateFlag, signal } = call;
  const { EnvHttpProxyAgent } = await import('undici');
  const proxies = proxiesFor(url);
  let agent: Dispatcher | undefined;
  let isLate = false;
  // The agent cannot end a socket that is still connecting.
  const sockets = new AbortController();
  function stop(): void {
    agent?.destroy().catch(() => {});
    sockets.abort();
  }
  const timer = setTimeout(() => {
    isLate = true;
    stop();
  }, timeoutMs);
  signal?.addEventListener('abort', stop);
  try {
    signal?.throwIfAborted();
    const connect = { timeout: timeoutMs, signal: sockets.signal };
    agent = new EnvHttpProxyAgent({
      ...proxies,
      // Most proxies open tunnels only to the port of HTTPS.
      proxyTunnel: false,
      proxyTls: connect,
      connect: { ...connect, ...(privateFlag && { lookup: lookUpPublic(privateFlag) }) },
    });
    if (privateFlag) requirePublicIfLiteral(url, privateFlag);
    if (privateFlag && (proxies.httpProxy || proxies.httpsProxy))
      await requirePublicIfKnown(url, privateFlag);
    const response = await agent.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      headers: headersFor(url, call.headers),
      body,
    });
    response.body.on('error', () => {});
    return {
      status: response.statusCode,
      headers: new Headers(response.headers as Record<string, string>),
      text: mostBytes ? await textOf(response.body, mostBytes) : '',
    };
  } catch (error) {
    throw new NoAnswer(isLate ? `it gave no answer in ${timeoutMs / 1000} s` : causeOf(error));
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    stop();
  }
}

export function describeStatus(status: number): string {
  return `it answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}`;
}

function proxiesFor({ hostname }: URL): { httpProxy: string; httpsProxy: string } {
  const named = (name: string) => {
    const value = process.env[name] || process.env[name.toUpperCase()];
    // To a proxy, loopback is its own machine.
    if (!value || isLoopback(hostname)) return '';
    const address = value.includes('://') ? value : `http://${value}`;
    // The message leaves the value out, as it may hold a password.
    if (!URL.canParse(address)) throw new NoAnswer(`${name.toUpperCase()} is not a URL`);
    return address;
  };
  return { httpProxy: named('http_proxy'), httpsProxy: named('https_proxy') };
}

function headersFor({ username, password }: URL, given: Call['headers']): Record<string, string> {
  const headers = new Map([['user-agent', 'Stemma']]);
  if (username || password) {
    const pair = Buffer.from(percentDecoded(`${username}:${password}`));
    headers.set('authorization', `Basic ${pair.toString('base64')}`);
  }
  for (const [name, value] of Object.entries(given)) headers.set(name.toLowerCase(), value);
  return Object.fromEntries(headers);
}

function causeOf(error: unknown): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  // A failure to connect to each of several addresses has no message.
  const message = messageOf(error) || code;
  if (/SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)/.test(code))
    return `${message}; to trust your own CA, start the server with NODE_EXTRA_CA_CERTS=FILE`;
  if (code === 'UND_ERR_SOCKET') return 'it gave no answer';
  const [, refusal] = /^Proxy .*\((\d+)\)/.exec(message) ?? [];
  return refusal ? `the proxy answered ${refusal}` : message;
}

async function textOf(body: AsyncIterable<Buffer>, mostBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > mostBytes) throw new Error(`its answer is over ${formatSize(mostBytes)}`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}
