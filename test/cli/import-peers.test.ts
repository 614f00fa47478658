// Generated files, read by the real tools and by our importers.

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readInputs } from '../../src/cli/import/inputs.js';
import { TOOLS } from '../../src/cli/import/tools.js';
import { toPlain } from '../../src/json/plain.js';
import { asProperties, flat, imported } from '../support/imports.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

async function outputOf(program, args, env = {}) {
  const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)(program, args, options)).stdout;
}

const oneOf = (words) => fc.constantFrom(...words.split(' '));

const yamlScalars = fc.oneof(
  oneOf(
    'y N yes No ON off oN true False tRue ~ null 0 -0 09 010 0o17 0O7 0x1F 0X1f -0x_f 0b101 0B1 1_000 1_000.5 1_ _1 .5 -.5 .5_0 1. 1.10 1e3 1E-2 +12 1e999 1:30 190:20:30.15 0:30 1:60 1.2.3 "09" \'on\' text 99999999999999999999',
  ),
  fc
    .stringMatching(/^[-+]?[\d.][\d_.exob]{0,4}$/)
    .filter((text) => !/^[-+]?\.[_.]*(?:e|$)/.test(text)),
);

/** Flow mappings and lists. `members` gives the entries of a mapping, from a key and a value. */
function yamlMappings(keys, members, listItems?) {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: yamlScalars, weight: 3 },
      tie('mapping'),
      fc
        .array(listItems ?? tie('value'), { minLength: 1, maxLength: 2 })
        .map((items) => `[${items.join(', ')} ]`),
    ),
    mapping: members(
      fc.oneof(
        { arbitrary: fc.tuple(keys, tie('value')), weight: 5 },
        fc.tuple(fc.constant('<<'), oneOf('*one *two [*one,*two] [*two,*one]')),
      ),
    ).map((pairs) => `{${pairs.map(([key, value]) => `${key} : ${value} `).join(', ')}}`),
  })).mapping;
}

/** One file of many cases, so that the tool runs only once. */
const yamlFile = (mappings, count, seed) =>
  [
    'one: &one {a: first, b: {c: first}}',
    'two: &two {a: second, c: second}',
    ...fc
      .sample(mappings, { numRuns: count, seed: fc.readConfigureGlobal().seed + seed })
      .map((text, n) => `case${n}: ${text}`),
    '',
  ].join('\n');

/** Releases of Helm differ on whether a null that deletes nothing stays. To a template, both are nil. */
const withoutNulls = (text) =>
  JSON.parse(text, function (_, value) {
    if (value === null && !Array.isArray(this)) return undefined;
    return value === 0 ? 0 : value;
  });

it('gives what Helm gives to a template', async (context) => {
  const helm = tool(context, 'helm');
  const mappings = yamlMappings(oneOf('a a b b c y on "on" No 010 0x10 1.50 1_0'), (member) =>
    fc.array(member, { maxLength: 4 }),
  );
  const files = {
    'values.yaml': yamlFile(mappings, 400, 0),
    'values-prod.yaml': `${yamlFile(mappings, 400, 1)}---\n${yamlFile(mappings, 200, 2)}`,
  };
  const chart = scratch({
    ...files,
    'Chart.yaml': 'apiVersion: v2\nname: app\nversion: 1.0.0\n',
    'templates/values.yaml': 'encoded: {{ toJson .Values | b64enc }}\n',
  });
  const { code, stderr, outputIn } = await imported(files);
  expect(code, stderr).toBe(0);
  for (const [environment, args] of [
    [undefined, []],
    ['prod', ['--values', join(chart, 'values-prod.yaml')]],
  ]) {
    const printed = await outputOf(helm, ['template', chart, ...args], { HOME: scratch() });
    const theirs = withoutNulls(atob(/^encoded: (\S+)/m.exec(printed)[1]));
    expect(withoutNulls(JSON.stringify(outputIn(environment)))).toEqual(theirs);
  }
});

it("gives what Spring's YamlProcessor and SnakeYAML give", async (context) => {
  const jars = ['spring3-beans', 'spring3-core', 'snakeyaml', 'commons-logging'].map(
    (name) => `/usr/share/java/${name}.jar`,
  );
  const java = tool(context, jars.every(existsSync) ? 'java' : 'libspring-beans-java');
  const members = (member) =>
    fc.uniqueArray(member, { minLength: 1, maxLength: 4, selector: ([key]) => key });
  const texts = 'a b c m M x.y "[/api/**]" "[a.b]" "on" y';
  // Inside a list, Spring fails on a key that is no text.
  const items = fc.oneof(yamlScalars, yamlMappings(oneOf(texts), members));
  const mappings = yamlMappings(oneOf(`${texts} on 404 0x10 1.5`), members, items);
  const { code, stderr, cwd, outputIn } = await imported({
    'application.yml': yamlFile(mappings, 500, 0),
  });
  expect(code, stderr).toBe(0);
  const program = ['-cp', jars.join(':'), 'test/fixtures/PrintSpringYaml.java'];
  const lines = (await outputOf(java, [...program, join(cwd, 'application.yml')])).trim();
  const theirs = lines.split('\n').map((line) => {
    const [name, type, value = ''] = line.split(' ');
    const convert = { String, Boolean: JSON.parse }[type] ?? ((text) => Number(text) + 0);
    return [atob(name), convert(atob(value))];
  });
  const ours = Object.entries(asProperties(outputIn())).map(([name, value]) => [
    name,
    value === 0 ? 0 : value,
  ]);
  expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs));
});

/** Compiles with the SDK's compiler alone, since a project would want the network. */
async function compileForDotnet(dotnet, source, env) {
  const lastFolder = async (flag, name) => {
    const listed = (await outputOf(dotnet, [flag], env)).trim().split('\n');
    const [, version, folder] = /(\S+) \[(.*)\]/.exec(
      listed.findLast((line) => line.startsWith(name)),
    );
    return { version, folder: join(folder, version) };
  };
  const sdk = await lastFolder('--list-sdks', '');
  const core = await lastFolder('--list-runtimes', 'Microsoft.NETCore.App');
  const web = await lastFolder('--list-runtimes', 'Microsoft.AspNetCore.App');
  const references = [core, web].flatMap(({ folder }) =>
    readdirSync(folder)
      .filter((name) => /^(?:System|Microsoft\.Extensions)\..*dll$/.test(name))
      .map((name) => `-r:${join(folder, name)}`),
  );
  const framework = { name: 'Microsoft.AspNetCore.App', version: web.version };
  const folder = scratch();
  writeFileSync(
    join(folder, 'app.runtimeconfig.json'),
    JSON.stringify({ runtimeOptions: { framework } }),
  );
  const program = join(folder, 'app.dll');
  const compiler = join(sdk.folder, 'Roslyn/bincore/csc.dll');
  await outputOf(dotnet, [compiler, '-nologo', `-out:${program}`, ...references, source], env);
  return program;
}

const appSettings = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    oneOf('1 1.10 1e3 true false null "" "text" "\\u00e9"'),
    tie('object'),
    fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items.join(', ')}]`),
  ),
  object: fc
    .tuple(
      fc.array(fc.tuple(oneOf('a A b c d a:b A:0 b:1 0 1 01 x.y é É ß ss'), tie('value')), {
        maxLength: 4,
      }),
      fc.constantFrom('', ',', ' /* note */', ' // note\n'),
    )
    .map(([pairs, end]) => {
      const members = pairs.map(([key, value]) => `"${key}": ${value}`).join(', ');
      return `{${members}${members && end}}`;
    }),
})).object;

/** As .NET compares them. It also lists each section, with no value. */
const valuesIn = (settings) =>
  Object.fromEntries(
    Object.entries(settings)
      .filter(([, value]) => typeof value !== 'object' && value !== '')
      .map(([key, value]) => [key.toLowerCase(), String(value).toLowerCase()])
      .map(([key, text]) => [key, Number.isNaN(Number(text)) ? text : Number(text)]),
  );

it('gives what .NET loads, and refuses what it refuses', async (context) => {
  const dotnet = tool(context, 'dotnet');
  const env = { HOME: scratch(), DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1' };
  const names = ['appsettings.json', 'appsettings.Production.json'];
  const cases = fc.sample(fc.tuple(appSettings, appSettings), 500);
  const folders = cases.map(([base, top]) => scratch({ [names[0]]: base, [names[1]]: top }));
  const program = await compileForDotnet(dotnet, 'test/fixtures/PrintAppSettings.cs', env);
  const lines = (await outputOf(dotnet, [program, ...folders], env)).trim().split('\n');

  for (const [index, folder] of folders.entries()) {
    const paths = names.map((name) => join(folder, name));
    const ours = await TOOLS.dotnet.load(await readInputs(TOOLS.dotnet, paths)).then(
      (drafts) => valuesIn(flat(toPlain(drafts[1].output), (name, key) => `${name}:${key}`)),
      ({ message }) => /duplicate key/.exec(message)?.[0] ?? message,
    );
    const theirs = JSON.parse(lines[index]);
    expect(ours, cases[index].join('\n')).toEqual(theirs ? valuesIn(theirs) : 'duplicate key');
  }
  const refused = lines.filter((line) => line === 'null').length;
  expect([refused > 10, refused < 250]).toEqual([true, true]);
});
