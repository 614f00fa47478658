// Documents that use all of their syntax, and words to damage them with.

export const JSON_SAMPLE = String.raw`// Every kind of value, and both directives.
{
  "@extends": ["core/^1.0.0", "theme"],
  "@unset": ["debug"],
  "numbers": [0, -0, 2.0, 1e3, -1.5E-7, 9007199254740993], /* as spelled */
  "text": ["", "é😀", "\u00e9\ud83d\ude00\n\"\\\/"],
  "10": {"2": true, "": null, "__proto__": {"a/b~": false}},
  "http": {"@unset": ["timeout"], "retry": {"@extends": "theme/1.0.0"}},
  "list": [{"@extends": "core/1.x || 2"}, [[], {}],],
}`;

export const YAML_SAMPLE = String.raw`%YAML 1.2
---
"@extends": [core/^1.0.0, theme] # both
'@unset':
  - debug
base: &base {size: 1.10, mask: 0x1F, mode: 0o17, rate: +.5e3, on: no}
http:
  <<: [*base, {"@unset": [timeout]}]
  &key size: !!str 2
  ? day
  : 2025-01-31
list:
  - *base
  - *key : ~
    "@extends": core/1.x || 2
  - - "é\u00e9\t😀"
    - 'it''s'
kept: |+
  one
   two

folded: >-
  one
  two
...
`;

export const WORDS = {
  json: String.raw`null true 0 -1e999 01 "" [] {} // /* */ \u \ud800 "\u0000" "__proto__" "a":1,`,
  yaml: String.raw`~ .inf 0755 0x 1_0 &a *a &base *base <<: <<:*base ? - --- ... | >2 |- ! !!int !!map
    !!merge !!set !<a> %TAG %YAML 1.1 "\x4" "\UFFFFFFFF" "\ud800" [a:b] {a} []`,
};
