import { judgeSamples, unknown } from '../../core/checks.js';
import { messageOf } from '../../support/text.js';
import type { CheckAnswer, CheckTerms } from '../../wire/checks.js';
import { callOut, describeStatus } from '../outgoing/call-out.js';

export const ANSWER_MS = 10_000;
export const PRIVATE_FLAG = '--checks-allow-private';
const MOST_BYTES = 2 * 2 ** 20;

/** It never throws: whatever goes wrong is an `unknown`, with its cause. */
export async function ask(
  check: CheckTerms,
  allowsPrivate: boolean,
  signal?: AbortSignal,
): Promise<CheckAnswer> {
  const { query, headers = {} } = check;
  const url = new URL(check.url);
  if (query !== undefined) {
    url.pathname = url.pathname.replace(/(?:\/api\/v1(?:\/query)?)?\/*$/, '/api/v1/query');
    url.searchParams.set('query', query);
  }
  try {
    const { status, text } = await callOut(url, {
      method: 'GET',
      headers,
      timeoutMs: ANSWER_MS,
      mostBytes: query === undefined ? undefined : MOST_BYTES,
      privateFlag: allowsPrivate ? undefined : PRIVATE_FLAG,
      signal,
    });
    const isSuccess = status >= 200 && status < 300;
    if (query === undefined) {
      const isVerdict = isSuccess || (status >= 500 && status < 600);
      return isVerdict
        ? { result: isSuccess ? 'pass' : 'fail', value: status }
        : unknown(describeStatus(status));
    }
    const judged = judgeSamples(text, check);
    if (isSuccess) return judged ?? unknown('it answered, but not as Prometheus does');
    return judged?.result === 'unknown' ? judged : unknown(describeStatus(status));
  } catch (error) {
    return unknown(messageOf(error));
  }
}
