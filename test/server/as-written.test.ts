import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const save = async (text, type) => {
  const api = await serve();
  const saved = await api.put('/api/a/1.0.0', text, { 'content-type': type });
  return saved.status < 300 ? (await api.get('/api/a/1.0.0/output')).text : saved.body.error;
};

it.each([
  ['a: 1\n---\n', 'application/yaml', '{"a":1}'],
  ['---\na: 1\n---\n# end\n', 'application/x-yaml', '{"a":1}'],
  ['# nothing yet\n', 'text/yaml', '{}'],
  ['bucket: "!Ref Logs"', 'text/x-yaml; charset=utf-8', '{"bucket":"!Ref Logs"}'],
])('reads %j as %s', async (text, type, output) => {
  expect(await save(text, type)).toBe(output);
});

it.each([
  ["{\n  // note\n  port: 80, host: 'a',\n}", 'JSON5'],
  ['# note\n[server]\nport = 80\n', 'TOML'],
  ['title = "a"\n', 'TOML'],
  ['export PORT=80\nHOST=a\n', 'a .env file'],
  ['server.port=80\n', 'a .properties file'],
  ['port: 80\n', 'YAML'],
])('says that %j looks like %s', async (text, format) => {
  expect(await save(text, 'application/json')).toContain(`looks like ${format};`);
});

it.each(['{"a": "b: c" "d": 1}', '[1]', ''])('guesses at no format for %j', async (text) => {
  expect(await save(text, 'application/json')).not.toMatch(/looks like|^\{/);
});
