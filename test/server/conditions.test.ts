import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { bucket, put, readersIn, serveForProposals } from '../support/proposals.js';
import { listed, readerOf, standing } from '../support/readers.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const ATTRIBUTES = { country: 'text', os: 'version', plan: ['free', 'pro'] };
const ON = { op: 'settings', expressions: true, attributes: ATTRIBUTES };
const overlay = (platform, environment, content) => ({
  op: 'overlay',
  platform,
  environment,
  content,
});
const codesOf = (remarks = []) => remarks.map(({ code, path }) => `${code} ${path}`);

/** `[tests, value]` for each case, and then perhaps a fallback. */
const when = (...items) => ({
  '@when': items.filter(Array.isArray).map(([tests, then]) => ({ if: tests, then })),
  ...items.find((item) => !Array.isArray(item)),
});
const otherwise = (value) => ({ '@else': value });
const flag = (tests) => when([tests, true], otherwise(false));
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

async function serveCases(...changes) {
  const served = await serveForProposals();
  await served.registry.commit([ON, ...changes]);
  return served;
}

/** The second answer comes by the shortcut. */
async function readTwice(api, path) {
  const first = await api.get(path);
  const second = await api.get(path);
  expect([second.status, second.text, second.headers.etag]).toEqual([
    200,
    first.text,
    first.headers.etag,
  ]);
  return first.body;
}

describe('tests', () => {
  it.for([
    [
      { version: '>=4.3.0 <4.3.3' },
      [
        '4.3.1/output?match=floor',
        '4.3/output?match=floor',
        '4.3.3-rc.1/output?match=floor',
        'latest/output?ctx.version=4.3.2',
      ],
      ['4.3.3/output?match=floor', 'latest/output'],
    ],
    [
      { version: '^4' },
      ['latest/output', 'latest/output?ctx.version=banana'],
      ['5.0.0/output?match=floor'],
    ],
    [
      { reader: ['ann', 'bo'] },
      ['latest/output?reader=bo'],
      ['latest/output?reader=Bo', 'latest/output?ctx.reader=bo'],
    ],
    [
      { reader: { not: 'ann' } },
      ['latest/output?reader=bo'],
      ['latest/output?reader=ann', 'latest/output'],
    ],
    [
      { country: ['DE', 'Côte'] },
      ['latest/output?ctx.country=de', 'latest/output?ctx.country=C%C3%94TE&ctx.x=1'],
      ['latest/output?ctx.country=FR', 'latest/output?country=DE'],
    ],
    [
      { country: { not: 'DE' } },
      ['latest/output?ctx.country=FR'],
      [
        'latest/output',
        'latest/output?ctx.country=',
        'latest/output?ctx.country=a&ctx.country=b',
        `latest/output?ctx.country=${'a'.repeat(257)}`,
      ],
    ],
    [{ plan: { not: 'free' } }, ['latest/output?ctx.plan=PRO'], ['latest/output?ctx.plan=gold']],
    [
      { os: '>=17.2' },
      ['latest/output?ctx.os=17.10', 'latest/output?ctx.os=18'],
      ['latest/output?ctx.os=17.1.9', 'latest/output?ctx.os=%00new'],
    ],
    [{ percent: 100 }, ['latest/output?reader=a', 'latest/output?bucket=0'], ['latest/output']],
    [
      { country: 'DE', plan: 'pro' },
      ['latest/output?ctx.plan=pro&ctx.country=DE'],
      ['latest/output?ctx.plan=pro'],
    ],
  ])('%j', async ([tests, passing, failing]) => {
    const { admin } = await serveCases(put('ios/4.0.0', { on: flag(tests) }));
    for (const path of [...passing, ...failing, ...passing])
      expect(await readTwice(admin, `/api/ios/${path}`), path).toEqual({
        on: passing.includes(path),
      });
  });

  it('counts a percent as a stage does whose seed is the place where it was written', async () => {
    const { admin } = await serveCases(
      put('lib/1.0.0', { a: { on: flag({ percent: 12.5 }) } }),
      put('ios/1.0.0', { taken: { '@extends': 'lib#/a/on' } }),
    );
    const has = async (query) => (await admin.read('ios', `?${query}`)).taken;
    expect(await has(`reader=${readersIn('/a/on', 1249, 1250)}`)).toBe(true);
    expect(await has(`reader=${readersIn('/a/on', 1250, 1251)}`)).toBe(false);
    for (let n = 0; n < 100; n++)
      expect(await has(`bucket=${n}`)).toBe((n + bucket('/a/on', '')) % 100 < 12);
  });

  it('reads a range in the scheme of the platform that wrote it, about the one that is read', async () => {
    const { admin } = await serveCases(
      { op: 'platform', platform: 'cpan', scheme: 'perl' },
      put('cpan/1.0', { on: flag({ version: '>= 2, < 3' }) }),
      put('ios/2.1.0', { '@extends': 'cpan' }),
    );
    expect([await admin.read('cpan'), await admin.read('ios')]).toEqual([
      { on: false },
      { on: true },
    ]);
  });
});

describe('refusals', () => {
  const one = (tests, value = 1) => ({ a: when([tests, value]) });
  const de = { country: 'DE' };

  it.for(
    [
      [one({ contry: 'DE' }), '/a/@when/0/if/contry', 'did you mean "country"?'],
      [
        one({ constructor: 'x' }),
        '/a/@when/0/if/constructor',
        'there are version, reader, percent, country',
      ],
      [one({ plan: 'por' }), '/a/@when/0/if/plan', 'did you mean "pro"?'],
      [one({ version: '=>4.3' }), '/a/@when/0/if/version', 'did you mean ">=4.3"?'],
      [one({ version: '>=4.3.0, <4.4' }), '/a/@when/0/if/version', 'did you mean ">=4.3.0 <4.4"?'],
      [
        one({ version: ['1.0.0', '1.0.2'] }),
        '/a/@when/0/if/version',
        'did you mean "1.0.0 || 1.0.2"?',
      ],
      [one({ version: '>5 <4' }), '/a/@when/0/if/version', 'no version is in'],
      [one({ os: ' ' }), '/a/@when/0/if/os', 'blank'],
      [one({ percent: 101 }), '/a/@when/0/if/percent', 'from 0 to 100'],
      [one({ percent: 0.001 }), '/a/@when/0/if/percent', '0.01'],
      [one({ country: [] }), '/a/@when/0/if/country', 'a list of texts'],
      [one({ country: '' }), '/a/@when/0/if/country', 'empty'],
      [one({}), '/a/@when/0/if', 'one or more tests'],
      [one(de, { b: 1 }), '/a/@when/0/then', 'cannot give an object'],
      [one(de, [{ '@extends': '...' }]), '/a/@when/0/then/0/@extends', 'cannot have "@extends"'],
      [{ ...one(de, '${{ o }}'), o: {} }, '/a', 'gives an object'],
      [when([de, 1]), '/@when', 'top level'],
      [{ l: [{ a: when([de, 1]) }] }, '/l/0/a/@when', 'the whole list at "/l"'],
      [{ a: { '@whne': when([de, 1])['@when'] } }, '/a/@whne', 'did you mean "@when"?'],
      [{ a: { ...when([de, 1]), else: 2 } }, '/a/else', 'did you mean "@else"?'],
      [{ a: otherwise(1) }, '/a/@else', 'needs a "@when"'],
      [{ a: { '@when': [] } }, '/a/@when', 'a list of cases'],
      [{ a: { '@when': [{ if: de }] } }, '/a/@when/0', '"if" and "then"'],
      [{ a: { '@when': [{ if: de, than: 1 }] } }, '/a/@when/0/than', 'did you mean "then"?'],
      [{ '@extends': 'base', group: when([de, 1]) }, '/group', 'cannot fall back on the object'],
      [{ a: when(...times(101, (n) => [{ reader: `r${n}` }, n])) }, '/a/@when', 'at most 100'],
      [
        { '@extends': 'base', list: when(...times(100, (n) => [{ reader: `r${n}` }, []])) },
        '/list',
        'over 100',
      ],
      [
        Object.fromEntries(times(2001, (n) => [`f${n}`, flag(de)])),
        '/f2000',
        'at most 2,000 cases',
      ],
      [
        { '@extends': 'base', list: [{ '@extends': '...' }] },
        '/list',
        'a spread cannot',
        'invalid_directive',
      ],
      [{ ...one(de), b: '${{ a }}' }, '/b', 'give it an "@else"', 'unresolved_placeholder'],
      [{ a: { '@extends': 'base#/maybe' } }, '/a', 'for some readers', 'unresolved_reference'],
      [
        { a: when([de, null], otherwise(1)), b: '-${{ a }}' },
        '/b',
        'gives null',
        'invalid_placeholder',
      ],
      [
        { '@extends': 'base', b: '${{ list.1 }}' },
        '/b',
        'not every case',
        'unresolved_placeholder',
      ],
      [
        { a: when([de, '${{ b }}'], otherwise(1)), b: '${{ a }}' },
        '/a',
        'depends on itself',
        'circular_placeholder',
      ],
    ].map((row) => ({ row, path: row[1], says: row[2] })),
  )('$path: $says', async ({ row: [content, path, says, code = 'invalid_condition'] }) => {
    const { admin } = await serveCases(
      put('base/1.0.0', {
        group: { k: 1 },
        list: when([de, ['a']], otherwise(['a', 'b'])),
        maybe: when([de, 1]),
      }),
    );
    const { status, body } = await admin.put('/api/ios/1.0.0', content);
    expect([status, body.code, body.details.path]).toEqual([400, code, path]);
    expect(body.error).toContain(says);
  });

  it('names the line of a source', async () => {
    const { admin } = await serveCases();
    const text = 'a:\n  "@when":\n    - then: 1\n      if: { contry: DE }\n';
    const { body } = await admin.put('/api/ios/1.0.0', text, {
      'content-type': 'application/yaml',
    });
    expect(body.details).toMatchObject({ line: 4, nearest: ['country'] });
  });

  it('keeps an attribute that is in use, and reads cases anew when it changes', async () => {
    const { admin } = await serveCases(
      overlay('app', 'prod', { on: flag({ plan: { not: 'free' } }) }),
    );
    const declare = (attributes) => admin.put('/api/-/settings', { attributes });
    expect((await declare({})).body).toMatchObject({
      code: 'invalid_condition',
      details: { id: 'app@prod' },
    });
    expect((await declare({ ...ATTRIBUTES, more: 'text' })).body.changed).toEqual([]);
    expect((await declare({ plan: ['free', 'gold'] })).body.changed).toContain('app@prod/1.0.0');
    expect((await admin.read('app@prod', '?ctx.plan=gold')).on).toBe(true);
  });

  it('serves cases as data while expressions are off, and says so', async () => {
    const api = await serve();
    const { body } = await api.put('/api/ios/1.0.0?strict=true', one(de));
    expect(body.notices[0]).toMatchObject({ code: 'expressions_off', path: '/a/@when' });
    expect(body.notices[0].message).toContain('"@when" is served as data');
    expect((await api.get('/api/ios/1.0.0/output?ctx.country=DE')).body).toEqual(one(de));
  });
});

describe('changes', () => {
  const SWITCH = when([{ version: '<2' }, 0]);
  const SHOWN = { ...SWITCH, ...otherwise(1) };

  it.for([sqlite, postgres])(
    'show their cases everywhere, also after a restart, on $name',
    async (store) => {
      const db = await store.locate();
      const api = await serve(
        { 'core/2.0.0': { n: 1 }, 'app/3.0.0': { '@extends': 'core' } },
        { db },
      );
      await api.registry.commit([ON, { op: 'environment', name: 'prod' }]);
      const { body } = await api.put('/api/app@prod/overlay?dryRun=true', { n: SWITCH });
      expect(body.differences).toMatchObject([{ path: '/n', from: 1, to: SHOWN }]);
      expect(body.impact[0].patch).toEqual([{ op: 'replace', path: '/n', value: SHOWN }]);
      await api.put('/api/app@prod/overlay', { n: SWITCH });
      await api.put('/api/core/2.0.0', { n: 5 });
      await api.server.close();
      await api.registry.close();

      const again = await serve({}, { db });
      const read = async (query) =>
        (await again.get(`/api/app@prod/latest/output?${query}`)).body.n;
      expect([
        await read('ctx.version=1'),
        await read(''),
        await read('at=4&ctx.version=1'),
        await read('at=4'),
      ]).toEqual([0, 5, 0, 1]);
      expect(again.registry.get('app@prod', { context: { version: 1 } })).toEqual({ n: 0 });
      const history = (await again.get('/api/app@prod/3.0.0/history?path=n')).body;
      expect(history[1]).toMatchObject({ revision: 4, from: 1, to: SHOWN });
      const diff = await again.get('/api/-/diff?from=app@prod/3.0.0@3&to=app@prod/3.0.0@4');
      expect(diff.text).toContain(JSON.stringify(SHOWN));
      const lines = (await again.get('/api/-/export?environments=true')).text
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      expect(lines.filter((line) => line.hasCases)).toMatchObject([
        { platform: 'app', environment: 'prod', value: { n: 5 } },
      ]);
    },
  );

  it('need approval even if only a case that few readers get differs', async () => {
    const { issue, registry } = await serveCases();
    await registry.putPolicy('p', { platforms: ['app'], approvals: 1 });
    const { body } = await (await issue('ann')).put('/api/core/1.0.0', {
      n: when([{ reader: 'x' }, 2], otherwise(1)),
    });
    expect(body.code).toBe('approval_required');
  });

  it('are judged by warnings case by case', async () => {
    const { admin } = await serveCases();
    const { body } = await admin.put('/api/app/1.0.0?dryRun=true', {
      '@extends': 'core',
      n: when([{ country: ['DE', 'AT'] }, '2'], [{ country: ['at', 'de'] }, 1000]),
      own: when([{ percent: 5 }, 2], otherwise(1)),
      fresh: when([{ percent: 5 }, 'true'], otherwise(false)),
      password: when([{ plan: 'pro' }, 'hunter2-hunter2']),
    });
    expect(codesOf(body.warnings)).toEqual([
      'type_changed /n/@when/0/then',
      'unreachable_case /n/@when/1',
      'type_changed /fresh/@when/0/then',
    ]);
    expect(codesOf(body.notices)).toEqual([
      'drastic_change /n',
      'looks_like_password /password/@when/0/then',
    ]);
  });

  it('are explained with who wrote each case, as far as the caller may know', async () => {
    const { issue } = await serveCases(
      put('core/1.0.0', {
        n: when([{ plan: 'pro' }, 2], otherwise(1)),
        group: { rare: when([{ plan: 'pro' }, 1]) },
      }),
      overlay('app', 'prod', { n: when([{ country: 'DE' }, '${{ own }}']) }),
    );
    const reader = await issue('r', { read: ['app'], environments: ['prod'] });
    const explained = async (query) =>
      (await reader.get(`/api/app@prod/latest/explain${query}`)).body;
    const { values, conditions } = await explained('?ctx.country=DE');
    expect(values.slice(0, 2)).toEqual([
      {
        path: '/n',
        value: 1,
        source: 'app@prod',
        overrides: [null],
        case: 0,
        template: '${{ own }}',
        uses: ['/own'],
      },
      expect.objectContaining({ path: '/group', value: {} }),
    ]);
    expect(conditions).toEqual([
      {
        path: '/n',
        cases: [
          { if: { country: 'DE' }, value: 1, source: 'app@prod', template: '${{ own }}' },
          { if: { plan: 'pro' }, value: 2, source: null },
        ],
        else: { value: 1, source: null },
        case: 0,
      },
      { path: '/group/rare', cases: [{ if: { plan: 'pro' }, value: 1, source: null }], case: null },
    ]);
    expect((await explained('?ctx.plan=pro')).values[0]).toMatchObject({
      value: 2,
      source: null,
      case: 1,
    });
  });
});

describe('a review', () => {
  const dryRun = async (api, ...changes) =>
    (await api.post('/api/-/commits?dryRun=true', { changes })).body;

  it('shows what a new version changes for readers who give no version', async () => {
    const content = {
      a: flag({ version: '>=2' }),
      b: flag({ version: '>=2', country: 'DE' }),
      c: flag({ version: '>=9' }),
    };
    const { admin } = await serveCases(put('ios/1.0.0', content));
    expect((await dryRun(admin, put('ios/2.0.0', content))).differences).toMatchObject([
      { path: '/a', from: false, to: true },
      { path: '/b', from: false, to: flag({ country: 'DE' }) },
    ]);
  });

  it.for([
    [{ percent: 50 }, 'was written at "/a" and is now at "/x"'],
    [{ version: '1.5' }, 'another version scheme'],
  ])('says when %j, written at another place, picks other readers', async ([tests, says]) => {
    const { admin } = await serveCases(
      { op: 'platform', platform: 'cpan', scheme: 'perl' },
      put('cpan/1.0', { a: flag(tests) }),
      put('ios/1.0.0', { x: { '@extends': 'cpan#/a' } }),
    );
    const { notices } = await dryRun(admin, put('ios/1.0.0', { x: flag(tests) }));
    expect(notices).toMatchObject([
      { code: 'picks_other_readers', message: expect.stringContaining(says) },
    ]);
    expect(
      (await dryRun(admin, put('cpan/1.0', { a: when([tests, 1], otherwise(0)) }))).notices,
    ).toBeUndefined();
  });

  it('warns of cases for a mistyped key, and of a list that is one text', async () => {
    const { admin } = await serveCases(put('ios/1.0.0', { maps: true }));
    const { warnings } = await dryRun(
      admin,
      overlay('ios', 'prod', { mapz: when([{ country: 'DE,AT' }, false]) }),
    );
    expect(codesOf(warnings)).toEqual([
      'near_miss_key /mapz',
      'doubtful_scalar /mapz/@when/0/if/country',
    ]);
  });

  it('does not let a rollout come to change cases that its canary was not shown', async () => {
    const core = (n) => put('core/1.0.0', { n, rare: when([{ country: 'DE' }, n], otherwise(0)) });
    const { admin, registry } = await serveCases(core(1), overlay('app', 'prod', { rare: 0 }));
    await registry.putPolicy('p', {
      platforms: ['app'],
      environments: ['prod'],
      approvals: 0,
      canary: { percent: 5 },
    });
    await admin.propose('p', [core(2)]);
    await admin.advance('p', 0);
    await registry.put('app@prod', {}, { override: 'An emergency' });
    expect((await admin.show('p')).state).toBe('aborted');
  });
});

describe('readers', () => {
  const BY_COUNTRY = (de, others = 1) => ({ n: when([{ country: 'DE' }, de], otherwise(others)) });

  it('hear, by streams and waits, only of what changes for them', async () => {
    const { admin } = await serveCases(put('core/1.0.0', BY_COUNTRY(2)));
    const [de, fr] = await Promise.all(
      ['DE', 'FR'].map((each) => admin.watch(`/api/app/latest/watch?ctx.country=${each}`)),
    );
    const flags = await admin.watch('/api/app/latest/ofrep/v1/events');
    const path = '/api/app/latest/output?ctx.country=FR';
    const waiting = admin.get(`${path}&wait=60`, {
      'if-none-match': (await admin.get(path)).headers.etag,
    });
    await eventually(() => [de, fr, flags].map(({ events }) => events.length)).toEqual([1, 1, 1]);
    await admin.put('/api/core/1.0.0', BY_COUNTRY(3));
    await eventually(() => [de, flags].map(({ events }) => events.length)).toEqual([2, 2]);
    await admin.put('/api/core/1.0.0', BY_COUNTRY(3, 4));
    await eventually(() => fr.events.map(({ output }) => output.n)).toEqual([1, 4]);
    expect([de.events.map(({ output }) => output.n), (await waiting).body.n]).toEqual([[2, 3], 4]);
  });

  it('are behind only if their own body has changed, also to another server, which shows no attribute', async () => {
    const db = await postgres.locate();
    const one = await serve({}, { db });
    await one.registry.commit([ON, put('app/1.0.0', BY_COUNTRY(2))]);
    const other = await serve({}, { db });
    for (const country of ['DE', 'FR']) {
      const reader = readerOf(one, country === 'DE' ? 'ann' : 'bo');
      for (const said of ['XX', country])
        await reader.read(undefined, `&ctx.country=${said}&ctx.email=a@b.example`);
      await reader.report('applied');
    }
    await eventually(() => standing(other)).toEqual(['ann applied current', 'bo applied current']);
    await one.put('/api/app/1.0.0', BY_COUNTRY(3));
    await eventually(() => standing(other)).toEqual(['ann applied behind', 'bo applied current']);
    expect(JSON.stringify(await listed(other))).not.toContain('country');
    const rows = JSON.stringify(await other.registry.engine.store.readers.after(0));
    expect([rows.includes('country'), rows.includes('email')]).toEqual([true, false]);
  });

  it('are picked for a canary only if the change reaches them', async () => {
    const { registry, issue } = await serveCases(put('core/1.0.0', BY_COUNTRY(2)));
    const app = await issue('app', { read: '*' });
    for (let n = 0; n < 20; n++) {
      const reader = readerOf(app, `r${n}`);
      await reader.read(undefined, `&ctx.country=${n === 13 ? 'DE' : 'FR'}`);
      await reader.report('applied');
    }
    await registry.propose('p', [put('core/1.0.0', BY_COUNTRY(3))], { stages: [{ count: 1 }] });
    await registry.advance('p', 0);
    const read = async (reader) => (await app.read('app', `?reader=${reader}&ctx.country=DE`)).n;
    expect([await read('r13'), await read('r12')]).toEqual([3, 2]);
  });

  it('are revealed only the secrets of their own cases', async () => {
    const secret = (name) => ({ op: 'secret', platform: 'solo', name, value: `the ${name} key` });
    const { admin, issue } = await serveCases(
      secret('eu'),
      secret('us'),
      put('solo/1.0.0', {
        key: when([{ country: 'DE' }, '${{ secrets.eu }}'], otherwise('${{ secrets.us }}')),
      }),
    );
    const read = (country) =>
      readTwice(admin, `/api/solo/latest/output?reveal=true&ctx.country=${country}`);
    expect(await read('DE')).toEqual({ key: 'the eu key' });
    const shown = (await admin.get('/api/-/secrets')).body.map(
      ({ revealedBy }) => revealedBy.length,
    );
    expect([shown, await read('FR')]).toEqual([[1, 0], { key: 'the us key' }]);
    const other = await issue('other', { read: '*', secrets: ['solo'] });
    await other.get('/api/solo/latest/output?reveal=true&ctx.country=DE');
    const names = (await admin.get('/api/-/secrets')).body.map(({ revealedBy }) =>
      revealedBy.map(({ name }) => name),
    );
    expect(names.map((each) => each.includes('other'))).toEqual([true, false]);
  });

  it('are told how many masks their own cases have', async () => {
    const { admin } = await serveCases(
      put('solo/1.0.0', { key: when([{ country: 'DE' }, '${{ secrets.eu }}']) }),
    );
    const masked = [];
    for (const country of ['DE', 'FR', 'DE', 'FR'])
      masked.push(
        (await admin.get(`/api/solo/latest/output?reveal=true&ctx.country=${country}`)).headers[
          'stemma-masked'
        ],
      );
    expect(masked).toEqual(['1', '0', '1', '0']);
  });

  it('get their cases in every format, and from Spring with several profiles', async () => {
    const { admin } = await serveCases(
      put('core/1.0.0', { ...BY_COUNTRY(2), m: 0 }),
      overlay('app', 'staging', { n: 7 }),
      overlay('app', 'prod', { m: when([{ country: 'DE' }, 9]) }),
    );
    for (const [country, n, m] of [
      ['DE', 2, 9],
      ['FR', 1, 0],
    ]) {
      const text = async (path) => (await admin.get(`${path}?ctx.country=${country}`)).text;
      expect(await text('/api/app/latest/output.yaml')).toContain(`: ${n}\n`);
      expect(JSON.parse(await text('/api/app/latest')).output.n).toBe(n);
      const { propertySources } = JSON.parse(await text('/spring/app/staging,prod'));
      expect(propertySources[0].source).toEqual({ n: 7, m, own: 1 });
    }
  });

  it("keep an earlier profile's value in Spring where no case of a later one passes", async () => {
    const { admin } = await serveCases(
      overlay('app', 'prod', { n: 7 }),
      overlay('app', 'staging', { n: when([{ country: 'DE' }, 1]), m: when([{ plan: 'pro' }, 1]) }),
      overlay('solo', 'prod', { early: flag({ country: 'DE' }) }),
    );
    const read = async (name, country) =>
      (await admin.get(`/spring/${name}-prod,staging.json?ctx.country=${country}`)).body;
    expect([(await read('app', 'FR')).n, (await read('app', 'DE')).n]).toEqual([7, 1]);
    expect([(await read('solo', 'FR')).early, (await read('solo', 'DE')).early]).toEqual([
      false,
      true,
    ]);
  });

  it('who have the same body are told apart once a case does', async () => {
    const { admin, issue } = await serveCases();
    const app = await issue('app', { read: '*' });
    for (const country of ['DE', 'FR'])
      await readerOf(app, country).read(undefined, `&ctx.country=${country}`);
    await admin.put('/api/core/1.0.0', BY_COUNTRY(2));
    expect(await standing(admin)).toEqual(['DE sent behind', 'FR sent settling']);
  });

  it('are told by OFREP why they got a value', async () => {
    const { admin } = await serveCases(
      put('ios/4.0.0', {
        plain: 1,
        group: { a: when([{ version: '<4' }, 1], [{ percent: 100 }, 2], otherwise(3)) },
        url: 'x${{ group.a }}',
        rare: when([{ plan: 'pro' }, 1]),
      }),
    );
    const FLAGS = '/api/ios/latest/ofrep/v1/evaluate/flags';
    async function all(context) {
      const { flags } = (await admin.post(FLAGS, { context })).body;
      for (const each of flags)
        expect((await admin.post(`${FLAGS}/${each.key}`, { context })).body).toEqual(each);
      return flags.map(({ key, reason, variant }) => `${key} ${reason} ${variant}`);
    }
    const told = (reason, variant) => [
      'plain STATIC 4.0.0',
      `group ${reason} 4.0.0`,
      `group.a ${reason} 4.0.0:${variant}`,
      `url ${reason} 4.0.0`,
    ];
    expect(await all({ version: 3.9 })).toEqual(told('TARGETING_MATCH', 'case-1'));
    expect(await all({ targetingKey: 'ann' })).toEqual(told('SPLIT', 'case-2'));
    expect(await all({ plan: ['pro'], version: {} })).toEqual(told('DEFAULT', 'else'));
    expect((await admin.post(`${FLAGS}/rare`, {})).body.errorCode).toBe('FLAG_NOT_FOUND');
  });
});

describe('contracts', () => {
  const flags = (count, tests = () => ({ percent: 50 })) =>
    Object.fromEntries(times(count, (n) => [`f${n}`, flag(tests(n))]));
  const allOn = (count) => ({
    properties: Object.fromEntries(times(count, (n) => [`f${n}`, { const: true }])),
  });
  async function bind(content, schema) {
    const { admin } = await serveCases(put('ios/1.0.0', content));
    return {
      admin,
      body: (await admin.put('/api/-/contracts/c', { platform: 'ios', schema })).body,
    };
  }

  it('name a reader who would really break them', async () => {
    const { admin, body } = await bind(
      { ...flags(500), f2: flag({ os: '>17', plan: 'pro' }) },
      { additionalProperties: { type: 'boolean' }, not: allOn(3) },
    );
    const { reader, ...context } = body.details.context;
    expect(context).toEqual({ os: '18.0.0', plan: 'pro' });
    expect(body.error).toContain('for a reader with os "18.0.0", plan "pro" and reader');
    const output = await admin.read('ios', `?reader=${reader}&ctx.os=18.0.0&ctx.plan=pro`);
    expect(output).toMatchObject({ f0: true, f1: true, f2: true });
  });

  it('refuse what only a reader too rare to name would break', async () => {
    const { body } = await bind(
      flags(3, () => ({ percent: 0.01 })),
      { not: allOn(3) },
    );
    expect(body.details.context).toEqual({
      'bucket at /f0': 0,
      'bucket at /f1': 0,
      'bucket at /f2': 0,
    });
  });

  it('count only the combinations that readers can meet', async () => {
    const never = (count) => ({ not: { ...allOn(count), required: ['missing'] } });
    expect((await bind(flags(9), never(9))).body.ok).toBe(true);
    expect(
      (
        await bind(
          flags(500, (n) => ({ version: `>=1.${n}` })),
          never(500),
        )
      ).body.ok,
    ).toBe(true);
    const { body } = await bind(flags(12), never(10));
    expect([body.code, body.details.paths]).toEqual([
      'too_many_combinations',
      times(10, (n) => `/f${n}`),
    ]);
  });

  it('judge keys apart in the forms that schemas usually have', async () => {
    const each = { type: 'object', additionalProperties: { type: 'boolean' } };
    const text = times(12, (n) => `\${{ group.f${n} }}`).join();
    for (const group of [{ anyOf: [each, { type: 'null' }] }, { $ref: '#flags' }]) {
      const schema = {
        properties: { group, text: { type: 'string' } },
        $defs: { a: { $anchor: 'flags', ...each } },
      };
      const { admin, body } = await bind({ group: flags(12), text }, schema);
      expect(body.ok).toBe(true);
      const broken = {
        group: { ...flags(12), f3: when([{ percent: 1 }, 'yes'], otherwise(false)) },
        text,
      };
      expect((await admin.put('/api/ios/1.0.0', broken)).body.code).toBe('contract_violation');
    }
  });

  const TWO = { a: flag({ country: 'DE' }), b: when([{ plan: 'pro' }, false], otherwise(true)) };
  const A_NOT_B = { not: { properties: { a: { const: false }, b: { const: false } } } };

  it.for([
    [
      'a nested $id',
      TWO,
      {
        $ref: '#/$defs/x',
        $defs: {
          y: {},
          x: {
            $id: 'https://example.com/x',
            $defs: { y: A_NOT_B },
            allOf: [{ $ref: '#/$defs/y' }],
          },
        },
      },
    ],
    [
      'what is left unevaluated',
      TWO,
      {
        if: { properties: { a: { const: true } } },
        then: { properties: { b: true } },
        properties: { a: true },
        unevaluatedProperties: { const: true },
      },
    ],
    [
      'a public reader, who has a bucket and no name',
      {
        a: flag({ percent: 100 }),
        b: when([{ reader: 'x' }, true], [{ reader: { not: 'x' } }, true], otherwise(false)),
      },
      { not: { properties: { a: { const: true }, b: { const: false } } } },
    ],
  ])('are not escaped by %s', async ([, content, schema]) => {
    const { code, details } = (await bind(content, schema)).body;
    expect([code, Object.keys(details.context).length]).toEqual(['contract_violation', 1]);
  });

  it('know that a range in another scheme cannot read every version', async () => {
    const { admin } = await serveCases(
      { op: 'platform', platform: 'cpan', scheme: 'perl' },
      put('cpan/1.6', { k: when([{ version: '< 2' }, 1], [{ version: '>= 2' }, 2]) }),
      put('ios/1.0.0', { '@extends': 'cpan' }),
    );
    const demand = async (platform) =>
      (await admin.put(`/api/-/contracts/${platform}`, { platform, schema: { required: ['k'] } }))
        .body;
    expect((await demand('cpan')).ok).toBe(true);
    const { version } = (await demand('ios')).details.context;
    expect(await admin.read('ios', `?ctx.version=${encodeURIComponent(version)}`)).toEqual({});
  });

  it('pass a case that no reader reaches, and ranges that leave no reader out', async () => {
    const content = {
      a: when([{ version: '<2' }, 1], [{ version: '>=2' }, 2], [{ version: '3' }, 'x']),
    };
    const schema = { required: ['a'], properties: { a: { type: 'number' } } };
    const { admin, body } = await bind(content, schema);
    expect(body.ok).toBe(true);
    const gap = await admin.put('/api/ios/1.0.0', {
      a: when([{ version: '<=2.0.0' }, 1], [{ version: '>=2.0.1' }, 2]),
    });
    expect(gap.body.details).toMatchObject({ field: '/a', context: { version: '2.0.1-0' } });
  });
});
