import { describe, expect, it } from 'vitest';
import { resolvedDocument } from '../../src/core/results.js';
import { runAtOnce } from '../../src/support/task.js';
import { outputText, refusal, selectEntry, snapshotOf } from '../support/core.js';

const PARENTS = {
  'base/1.0.0': '{"a":1,"o":{"x":1,"y":2},"list":[1,2],"n":{"k":1}}',
  'left/1.0.0': '{"@extends":"base","a":"left"}',
  'right/1.0.0': '{"@extends":"base","r":true}',
  'part/1.0.0': '{"y":"part","z":3}',
  'draft/1.0.0': null,
};

describe('resolving', () => {
  it.each([
    [
      'objects merge, and keys keep their place',
      '{"@extends":"base","new":0,"o":{"z":3,"x":9}}',
      '{"a":1,"o":{"x":9,"y":2,"z":3},"list":[1,2],"n":{"k":1},"new":0}',
    ],
    [
      'arrays and null replace',
      '{"@extends":"base","list":[3],"o":null,"a":{"b":1}}',
      '{"a":{"b":1},"o":null,"list":[3],"n":{"k":1}}',
    ],
    [
      "what a later parent inherits beats an earlier one's override",
      '{"@extends":["left","right"],"@unset":["o","list","n"]}',
      '{"a":1,"r":true}',
    ],
    [
      'a nested reference merges over what is inherited there',
      '{"@extends":"base","@unset":["a","list","n"],"o":{"@extends":"part","z":4}}',
      '{"o":{"x":1,"y":"part","z":4}}',
    ],
    [
      'array items resolve but inherit nothing',
      '{"l":[{"@extends":"part","@unset":["y"]},[{"@extends":"part"}]]}',
      '{"l":[{"z":3},[{"y":"part","z":3}]]}',
    ],
    [
      'unsetting and setting replaces whole',
      '{"@extends":"base","@unset":["o","absent"],"o":{"q":1}}',
      '{"a":1,"list":[1,2],"n":{"k":1},"o":{"q":1}}',
    ],
    [
      'a nested @unset drops an inherited key',
      '{"@extends":"base","o":{"@unset":["x"]},"a":{"@unset":["x"]}}',
      '{"a":{},"o":{"y":2},"list":[1,2],"n":{"k":1}}',
    ],
    [
      'directives apply first, wherever they stand',
      '{"z":0,"@extends":"part"}',
      '{"y":"part","z":0}',
    ],
    ['an unpublished version is empty', '{"@extends":["draft/1.0.0"],"a":1}', '{"a":1}'],
    ['an empty list extends nothing', '{"@extends":[],"@unset":[]}', '{}'],
    [
      'every other key is data',
      '{"@type":1,"extends":2,"":3,"__proto__":{"a":4},"constructor":5}',
      '{"@type":1,"extends":2,"":3,"__proto__":{"a":4},"constructor":5}',
    ],
    [
      'numbers and integer-like keys are kept',
      '{"@extends":"part","10":2.0,"2":9007199254740993,"z":1e3}',
      '{"y":"part","z":1e3,"10":2.0,"2":9007199254740993}',
    ],
  ])('%s', (_, document, output) => {
    expect(outputText(snapshotOf({ ...PARENTS, 'app/1.0.0': document }), 'app')).toBe(output);
  });

  it('lists references as written, each once, in document order', () => {
    const document = '{"o":{"@extends":"part/^1"},"@extends":["base/v1.0.0","part/^1","left"]}';
    const entry = selectEntry(snapshotOf({ ...PARENTS, 'app/1.0.0': document }), 'app');
    expect(runAtOnce(resolvedDocument(entry)).dependencies).toEqual([
      'part/^1',
      'base/v1.0.0',
      'left',
    ]);
  });

  it.each([
    [
      '{"@extends":1}',
      'invalid_directive',
      'app/1.0.0 at "/@extends": "@extends" takes a reference',
    ],
    ['{"a":[{"@extends":["base",null]}]}', 'invalid_directive', 'at "/a/0/@extends"'],
    ['{"@unset":"a"}', 'invalid_directive', '"@unset" takes a list of keys'],
    ['{"@extend":"base"}', 'invalid_directive', 'did you mean "@extends"?'],
    ['{"o":{"@UNSETS":[]}}', 'invalid_directive', 'did you mean "@unset"?'],
    ['{"@extends":"../x"}', 'invalid_directive', 'not a valid platform name'],
    ['{"@extends":"base/"}', 'invalid_selector', 'expected a version, a range or "latest"'],
    ['{"@extends":"base/newest"}', 'invalid_selector', 'cannot resolve "base/newest"'],
    [
      '{"o":{"@extends":"nope"}}',
      'unresolved_reference',
      'app/1.0.0 at "/o": cannot resolve "nope": there is no platform',
    ],
    ['{"@extends":"base/^2.0.0"}', 'unresolved_reference', 'nearest versions: 1.0.0'],
    ['{"@extends":"draft"}', 'unresolved_reference', 'draft/1.0.0 is unpublished'],
    [
      '{"a":[{"b":{"@extends":"app"}}]}',
      'circular_dependency',
      'Circular dependency detected: app/1.0.0 -> app/1.0.0',
    ],
  ])('refuses %s', (document, code, message) => {
    const error = refusal(() => snapshotOf({ ...PARENTS, 'app/1.0.0': document }));
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  });

  it('shows a cycle in the direction of @extends', () => {
    const error = refusal(() =>
      snapshotOf({
        'a/1.0.0': { '@extends': 'b' },
        'b/1.0.0': { '@extends': 'c' },
        'c/1.0.0': { deep: { '@extends': 'a' } },
      }),
    );
    expect(error.message).toBe(
      'Circular dependency detected: a/1.0.0 -> b/1.0.0 -> c/1.0.0 -> a/1.0.0',
    );
  });
});
