import { describe, expect, it } from 'vitest';
import { answerOf, brokenAnswers } from './support/answers.js';

// The other tests are only as good as this line between an addition and a break.

const JSON_TYPE = { 'content-type': 'application/json' };
const STREAM = { 'content-type': 'text/event-stream' };

function answers(response) {
  const {
    text = '{}',
    status = 200,
    headers,
    path = '/api/a/1',
  } = typeof response === 'string' ? { text: response } : response;
  return { read: answerOf(path, { status, text, headers: { ...JSON_TYPE, ...headers } }) };
}
const error = (text) => ({ status: 404, text });
const event = (text) => ({ headers: STREAM, text });
const output = (text) => ({ path: '/api/a/1/output', text });

describe('comparing answers', () => {
  it.each([
    ['a new field', '[{"a":1}]', '[{"b":2,"a":1}]'],
    ['a new header', {}, { headers: { link: 'x' } }],
    [
      'a new tag for a new field',
      { headers: { etag: 'a' } },
      { text: '{"a":1}', headers: { etag: 'b' } },
    ],
    ['new wording', error('{"error":"a","code":"c"}'), error('{"error":"b","code":"c"}')],
    ['an id on an event', event('event: a\ndata: {}'), event('id: 1\nevent: a\ndata: {}')],
  ])('allows %s', (_, released, today) => {
    expect(brokenAnswers(answers(released), answers(today))).toEqual([]);
  });

  it.each([
    ['a lost field', '{"a":null}', '{}'],
    ['a longer list', '[1]', '[1,2]'],
    ['a rounded number', '[9007199254740993]', '[9007199254740992]'],
    ['a new key in a document', '{"content":{}}', '{"content":{"a":1}}'],
    ['reordered keys in an output', output('{"10":1,"2":1}'), output('{"2":1,"10":1}')],
    ['a lost header', { headers: { etag: 'a' } }, { text: '{"a":1}' }],
    ['a new tag for the same body', { headers: { etag: 'a' } }, { headers: { etag: 'b' } }],
    ['another status', {}, { status: 201 }],
    ['another code', error('{"code":"a"}'), error('{"code":"b"}')],
    ['a lost message', error('{"error":"a"}'), error('{}')],
    ['a renamed event', event('event: a\ndata: {}'), event('event: b\ndata: {}')],
  ])('catches %s', (_, released, today) => {
    expect(brokenAnswers(answers(released), answers(today))).toHaveLength(1);
  });
});
