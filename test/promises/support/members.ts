import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const BUILT_IN = [
  Object.prototype,
  Function.prototype,
  Error.prototype,
  Error,
  Map.prototype,
  null,
];
const OF_ANY_FUNCTION = ['length', 'name', 'prototype'];

/** By name, whether each member of a value is a method, inherited ones too. */
export function membersOf(value) {
  const members = {};
  for (let owner = Object(value); !BUILT_IN.includes(owner); owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner)) {
      if (key === 'constructor' || key === Symbol.toStringTag) continue;
      if (typeof owner === 'function' && OF_ANY_FUNCTION.includes(key)) continue;
      members[String(key)] = typeof value[key] === 'function' ? 'a function' : 'a property';
    }
  }
  return members;
}

/** The names that a built module declares, which include its types. */
export function declaredBy(file) {
  const text = readFileSync(file.replace(/\.js$/, '.d.ts'), 'utf8');
  const found = (pattern) => [...text.matchAll(pattern)].map(([, each]) => each);
  return [
    ...found(/^export (?:type )?\{([^}]*)\}/gm).flatMap(
      (list) => list.match(/\w+(?=\s*(,|$))/g) ?? [],
    ),
    ...found(/^export (?:declare )?(?:function|class|const|interface|type) (\w+)/gm),
    ...found(/^export \* from '(.*)'/gm).flatMap((path) => declaredBy(join(dirname(file), path))),
  ];
}
