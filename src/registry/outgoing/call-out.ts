import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { formatSize, messageOf } from '../../support/text.js';
import { lookUpPublic, requirePublicIfLiteral } from './addresses.js';

export interface Call {
  readonly method: 'GET' | 'POST';
  readonly headers: Readonly<Record<string, string | number>>;
  readonly body?: string;
  /** For all of it, the answer included. */
  readonly timeoutMs: number;
  /** How much of the answer's body to read; by default none. */
  readonly mostBytes?: number;
  /** Given if only public addresses may be reached: the flag that would allow others. */
  readonly privateFlag: string | undefined;
  readonly signal?: AbortSignal;
}

/** One request to an address that an admin has saved. It follows no redirect, and throws a plain `Error` if no answer comes. */
export async function callOut(url: URL, call: Call): Promise<{ status: number; text: string }> {
  const { method, body, timeoutMs, mostBytes, privateFlag, signal } = call;
  if (privateFlag) requirePublicIfLiteral(url, privateFlag);
  const request = (url.protocol === 'https:' ? secureRequest : plainRequest)(url, {
    method,
    headers: { 'user-agent': 'Stemma', ...call.headers },
    agent: false,
    signal,
    lookup: privateFlag ? lookUpPublic(privateFlag) : undefined,
  });
  let lateness: Error | undefined;
  const timer = setTimeout(() => {
    lateness = new Error(`it gave no answer in ${timeoutMs / 1000} s`);
    request.destroy(lateness);
  }, timeoutMs);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.on('error', reject).on('response', resolve);
      // Such as after an answer that switches protocols.
      request.on('close', () => reject(new Error('it gave no answer'))).end(body);
    });
    return {
      status: response.statusCode ?? 0,
      text: mostBytes ? await textOf(response, mostBytes) : '',
    };
  } catch (error) {
    // A failure to connect to each of several addresses has no message.
    throw lateness ?? new Error(messageOf(error) || String((error as NodeJS.ErrnoException).code));
  } finally {
    clearTimeout(timer);
    request.destroy();
  }
}

export function describeStatus(status: number): string {
  return `it answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}`;
}

async function textOf(response: IncomingMessage, mostBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > mostBytes) throw new Error(`its answer is over ${formatSize(mostBytes)}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
