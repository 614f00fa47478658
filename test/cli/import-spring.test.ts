import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { asProperties, imported } from '../support/imports.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { layOver, startSpringApp } from '../support/spring.js';

const ON = 'spring.config.activate.on-profile';

describe('.properties', () => {
  it.each([
    ['a banner', '#---\n# database\n#---', false],
    ['a comment before', '# database\n#---', false],
    ['a comment after', '#---\n\n! database', false],
    ['an indentation', ' #---', false],
    ['a continued line', 'long=\\\n#---', false],
    ['a comment of the other kind before', '! database\n#---', true],
    ['a blank line before', '# database\n\n!--- ', true],
  ])('starts a document only where Spring does: %s', async (_, lines, starts) => {
    const { outputIn } = await imported({
      'application.properties': `a=1\n#---\n${ON}=dev\n${lines}\nurl=dev\n#---\n${ON}=prod\nb=2`,
    });
    expect([outputIn('dev').url, outputIn('prod').url]).toEqual([
      'dev',
      starts ? 'dev' : undefined,
    ]);
  });

  it('expands lists, lets the last of two lines win, and names what it reads otherwise', async () => {
    const { outputIn, stderr } = await imported({
      'application.properties':
        'hosts[]=a, b\\,c,,d\\\n  e,\nnone[]=\nn=1\nn=2\n=x\nword=é\nkey\u00a0=1\n# c\n#---\n',
    });
    expect(outputIn()).toEqual({
      hosts: ['a', 'b,c', '', 'de'],
      none: [''],
      n: '2',
      word: 'é',
      'key\u00a0': '1',
    });
    for (const warning of ['Spring would read it as Latin-1', 'no-break', 'line 10 has a comment'])
      expect(stderr).toContain(warning);
  });
});

it('keeps brackets, the case of keys and the text of block scalars', async () => {
  const { outputIn, stderr } = await imported({
    'application.yml': `cors:
  "[/api/**]": {origin: a}
units: {m: metre, M: mega}
errors: {404: gone}
a..b: 1
text: |
  by: @x@
  - @y@
both: [@a@-@b@]
port: 22:22
key: '{cipher}abc'
`,
    'application-prod.properties': 'cors[/api/**].origin=b\nunits.M=MEGA\nerrors[500]=broken',
  });
  expect(outputIn('prod')).toEqual({
    cors: { '[/api/**]': { origin: 'b' } },
    units: { m: 'metre', M: 'MEGA' },
    errors: { '[404]': 'gone', '[500]': 'broken' },
    'a..b': 1,
    text: 'by: @x@\n- @y@\n',
    both: ['@a@-@b@'],
    port: 1342,
    key: '{cipher}abc',
  });
  expect(stderr).toMatch(/22:22 is a number in base 60[\s\S]*key is encrypted/);
});

it('follows groups, includes and expressions, and names what it does not', async () => {
  const { outputIn, stderr } = await imported({
    'application.yml': [
      'spring.profiles: {include: common, group: {prod: "db, mq", db: [pool, prod]}}',
      `${ON}: (db | qa) & !local\nreal: true`,
      `${ON}: qa & local\nlost: true`,
      'spring.config.activate.on-cloud-platform: kubernetes\npod: true',
    ].join('\n---\n'),
    'application-common.yml': 'common: 1\nlast: common',
    'application-prod.yml': 'last: prod\nspring.profiles.include: qa',
    'application-pool.yml': 'last: pool\npool: 1',
    'application-mq.yml': 'last: mq',
  });
  const without = (name) => ({ ...outputIn(name), spring: undefined });
  expect(['none', 'prod', 'qa'].map(without)).toEqual([
    { common: 1, last: 'common' },
    { common: 1, last: 'mq', pool: 1, real: true },
    { common: 1, last: 'common', real: true },
  ]);
  for (const warning of [
    'the document with lost is left out',
    'on-cloud-platform is left out',
    'application-prod.yml: spring.profiles.include is kept as a value, but not followed',
  ])
    expect(stderr).toContain(warning);
});

it('names the profiles that would not stack as in Spring', async () => {
  const { stderr } = await imported({
    'application.yml': `${ON}: mysql\nurl: a\n---\n${ON}: prod\nurl: b`,
  });
  expect(stderr).toContain('with these profiles together: prod,mysql (url);');
});

it.each([
  [{ 'application.properties': 'a=1\nb=C:\\users' }, /line 2, column 5: \\u needs four hex/],
  [{ 'application.yml': 'a: 1\na: 2' }, /line 2, column 1: duplicate key "a"/],
  [{ 'application.yml': `${ON}: a & b | c` }, /application.yml: .*is no profile expression/],
  [
    { 'application.yml': 'a: [1, 2]', 'application-dev.properties': 'a[1]=3' },
    /application-dev.properties: a\[1\] sets a part of a list/,
  ],
  [{ 'application.yml': '', 'shop.yml': '' }, /shop.yml may belong .* --from spring-cloud/],
])('refuses what Spring does, or what is in doubt, case %#', async (files, message) => {
  expect(await imported(files)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

describe('a Spring Cloud Config repository', () => {
  const FROM = ['--from', 'spring-cloud'];

  async function importAndServe(files, ...flags) {
    const cwd = scratch(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [`repo/${name}`, text])),
    );
    const args = ['import', 'application/1.0.0', 'repo', ...FROM, '--to', 'out', ...flags];
    const { code, stdout, stderr } = await stemma(args, { cwd });
    expect(code, stderr).toBe(0);
    const api = await serve({});
    const pushed = await stemma(['push', 'out', '--comments', '--url', api.url], { cwd });
    expect(pushed.code, pushed.stderr).toBe(0);
    const written = stdout.trim().split('\n');
    const texts = written.map((name) => readFileSync(join(cwd, name), 'utf8'));
    return { api, stderr, written, texts };
  }

  it('becomes a shared platform and its heirs, with their comments', async () => {
    const { api, stderr, written } = await importAndServe({
      'README.md': '',
      '.git/config': '',
      'old/shop.yml': '',
      'application.yml': '# For all.\nlog.level: INFO # Not more.\nport: 80\n',
      'application-prod.properties': '# Behind the proxy.\nport=443\n',
      'application-default.yml': 'local: true\n',
      'shop.yml': '# The shop.\nport: 8080\nhosts:\n  # The first.\n  - a\n',
      'shop-prod.yml': '# Real money.\npay: live\n',
      'order-api.yml': `a: 1\n---\n# Never in production.\n${ON}: "!prod"\nmock: true\n`,
      'mail-prod.yml': 'b: 1\n',
    });
    const source = async (path) => (await api.get(`/api/${path}/source`)).text;
    expect(await source('application/1.0.0')).toBe(
      'log:\n  # For all.\n  # Not more.\n  level: INFO\nport: 80\n',
    );
    expect(await source('application@prod/overlay')).toBe('# Behind the proxy.\nport: "443"\n');
    expect(await source('shop/1.0.0')).toMatch(/"@extends": "application\/\^1.0.0"/);
    expect(await source('shop/1.0.0')).toContain('# The shop.\n');
    expect(await source('shop/1.0.0')).toContain('hosts:\n  # The first.\n  - a\n');
    expect(await source('shop@prod/overlay')).toBe('port: "443"\n# Real money.\npay: live\n');
    expect(await source('order-api/1.0.0')).toContain('# Never in production.');
    expect(written.filter((name) => name.includes('@default'))).toEqual([
      'out/application/@default.yaml',
    ]);
    expect(stderr).toMatch(/skipped repo\/old[\s\S]*extended by mail, order-api and shop/);

    const common = { 'log.level': 'INFO', a: 1 };
    expect([
      await startSpringApp(api, 'order-api', []),
      await startSpringApp(api, 'order-api', ['prod']),
    ]).toEqual([
      { ...common, port: 80, local: true, mock: true },
      { ...common, port: '443' },
    ]);
  });

  const PROFILES = ['dev', 'prod', 'my-sql'];
  const SERVICES = ['shop', 'order-api', 'mail'];
  const STEMS = ['application', ...SERVICES].flatMap((name) =>
    ['', ...PROFILES.map((profile) => `-${profile}`)].map((suffix) => name + suffix),
  );
  const orders = (names) => [
    [],
    ...names.flatMap((first) =>
      orders(names.filter((name) => name !== first)).map((rest) => [first, ...rest]),
    ),
  ];
  // Few values, so that a file often repeats what lies beneath it.
  const scalars = fc.constantFrom(1, 2, true);
  const settings = fc.record(
    {
      port: scalars,
      db: fc.record({ url: scalars, pool: scalars }, { requiredKeys: ['url'] }),
      'db.user': scalars,
      'log.org': scalars,
      'log.org.web': scalars,
      'cors[/a.b]': scalars,
      hosts: fc.array(fc.oneof(scalars, fc.record({ at: scalars })), {
        minLength: 1,
        maxLength: 3,
      }),
    },
    { requiredKeys: [] },
  );
  const repositories = fc.record(
    Object.fromEntries(
      STEMS.flatMap((stem) => [`${stem}.yml`, `${stem}.properties`]).map((name) => [
        name,
        settings,
      ]),
    ),
    {
      requiredKeys: STEMS.filter((stem) => !/^(?:shop|order-api|mail)-/.test(stem)).map(
        (stem) => `${stem}.yml`,
      ),
    },
  );
  const asText = (properties) =>
    Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, String(value)]));

  it.each(fc.sample(repositories, 4).map((repository, n) => [n, repository]))(
    "gives each service what Spring's rules do, for every order of its profiles, case %i",
    async (_, repository) => {
      const lines = (content) =>
        Object.entries(asProperties(content)).map((pair) => pair.join('='));
      const files = Object.entries(repository).map(([name, content]) => [
        name,
        name.endsWith('.yml') ? JSON.stringify(content) : lines(content).join('\n'),
      ]);
      const { api, stderr, texts } = await importAndServe(Object.fromEntries(files));
      expect(stderr).not.toContain('profiles together');
      expect(texts.join()).not.toContain('@unset');

      for (const service of SERVICES) {
        for (const profiles of orders(PROFILES)) {
          const lowestFirst = ['', ...profiles.map((profile) => `-${profile}`)]
            .flatMap((suffix) => [`application${suffix}`, service + suffix])
            .flatMap((stem) => [repository[`${stem}.yml`], repository[`${stem}.properties`]]);
          const wanted = lowestFirst.map((each) => asProperties(each ?? {})).reduce(layOver, {});
          const properties = await startSpringApp(api, service, profiles);
          expect(asText(properties), `${service}/${profiles}`).toEqual(asText(wanted));
        }
      }
    },
  );

  it('asks which files are services where their names do not tell', async () => {
    const files = { 'shop.yml': 'a: 1', 'shop-admin.yml': 'b: 1', 'shop-admin-prod.yml': 'b: 2' };
    const refusal = async (some, ...flags) => (await imported(some, ...flags)).stderr;
    expect(await refusal(files, ...FROM)).toContain('shop-admin.yml could be a service');
    expect(
      await refusal({ 'a.yml': 'a: 1', 'a-b.yml': 'spring.application.name: a-b' }, ...FROM),
    ).toContain('a-b.yml could be a service');
    expect(await refusal({ 'a.yml': 'a: 1', 'a-b.yml': 'a: 2' }, ...FROM)).toContain(
      'it is taken for the profile b of a',
    );
    expect(await refusal(files, ...FROM, '--services', 'shop-admin')).toContain(
      'shop.yml belongs to none',
    );
    expect(await refusal(files, '--services', 'shop')).toContain('goes with --from spring-cloud');
    expect(await refusal({ 'app.yml': 'a: 1' }, ...FROM)).toContain('app is one of the services');
    expect(await refusal({ 'a.yml': 'a: 1', 'b/b.yml': 'b: 1' }, ...FROM)).toContain(
      'several folders',
    );

    const { outputs } = await imported(files, ...FROM, '--services', 'shop,shop-admin');
    expect(outputs).toMatchObject({ 'shop/1.0.0': { a: 1 }, 'shop-admin@prod/1.0.0': { b: 2 } });
  });
});
