import { describe, expect, it } from 'vitest';
import { WITHHELD_REASON } from '../../src/wire/names.js';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { masksOf, PASSWORD, PROD_PASSWORD, secret, serveSecrets } from '../support/secrets.js';
import { eventually } from '../support/watch.js';

const MASK = '***core.db.TAG***';
const REVEAL = '?reveal=true';
const overlay = (platform, environment, content) => ({
  op: 'overlay',
  platform,
  environment,
  content,
});
const codesOf = (remarks = []) => remarks.map(({ code, id }) => `${code} ${id}`);

/** Twice, since a repeated read takes another way. */
async function passwordOf(api, platform, query = REVEAL) {
  const path = `/api/${platform}/latest/output${query}`;
  const [first, second] = [await api.get(path), await api.get(path)];
  for (const name of ['etag', 'cache-control', 'stemma-masked'])
    expect(second.headers[name]).toBe(first.headers[name]);
  expect(second.text).toBe(first.text);
  return masksOf(first.body.db.password);
}

describe('a read', () => {
  it("gives an environment's own value, else its ancestor's, else the plain one", async () => {
    const { admin } = await serveSecrets();
    const passwords = [];
    for (const platform of ['app', 'app@staging', 'app@prod', 'app@prod-eu'])
      passwords.push(await passwordOf(admin, platform));
    expect(passwords).toEqual([PASSWORD, PASSWORD, PROD_PASSWORD, PROD_PASSWORD]);
    expect((await admin.read('app', REVEAL)).db.url).toBe('postgres://app:p%40ss%20word%2F1@h');
    expect(masksOf((await admin.read('app')).db.url)).toBe(`postgres://app:${MASK}@h`);
  });

  it('reveals only to a right to the secrets of the platform that wrote the placeholder', async () => {
    const { admin, issue, reader } = await serveSecrets({ public: ['app@prod'] });
    await passwordOf(admin, 'app@prod');
    const results = [];
    for (const api of [
      await reader(),
      await reader({ secrets: ['co*'] }),
      await reader({ secrets: ['app'] }),
      await issue('writer', { write: '*', environments: '*' }),
      await issue('planner', { write: '*', environments: '*', secrets: '*', planOnly: true }),
      admin.as(undefined),
    ])
      results.push(await passwordOf(api, 'app@prod'));
    expect(results).toEqual([PROD_PASSWORD, PROD_PASSWORD, MASK, MASK, MASK, MASK]);
  });

  it('reveals a value that is plain, or was saved for one of its own environments', async () => {
    const { reader } = await serveSecrets();
    const below = await reader({ environments: ['prod-eu', 'staging'] });
    expect([
      await passwordOf(below, 'app@prod-eu'),
      await passwordOf(below, 'app@staging'),
    ]).toEqual([MASK, PASSWORD]);
  });

  it('keeps the mask unless it asks, in the past, and in a proposal that it names', async () => {
    const { admin, registry } = await serveSecrets();
    await admin.propose('p', [secret('core', 'db', 'next')]);
    for (const query of [
      '',
      '?reveal=false',
      `${REVEAL}&at=${registry.revision}`,
      `${REVEAL}&at=${registry.revision - 1}`,
      `${REVEAL}&proposal=p`,
    ])
      expect(await passwordOf(admin, 'app', query)).toBe(MASK);
  });

  it('counts what stays masked, and can ask for one secret alone', async () => {
    const { admin, registry, reader } = await serveSecrets();
    await registry.commit([
      put('app/1.0.0', { '@extends': 'core', a: '${{ secrets.a }}', b: '${{ secrets.b }}' }),
      secret('app', 'a', 'own'),
    ]);
    const answer = async (api, query) => {
      const { headers, body } = await api.get(`/api/app@prod/latest${query}`);
      return [
        headers['stemma-masked'],
        ...[body.output.db.password, body.output.a, body.output.b].map(masksOf),
      ];
    };
    const unset = '***app.b.unset***';
    expect(await answer(await reader(), REVEAL)).toEqual([
      '2',
      PROD_PASSWORD,
      '***app.a.TAG***',
      unset,
    ]);
    expect(await answer(admin, REVEAL)).toEqual(['1', PROD_PASSWORD, 'own', unset]);
    expect(await answer(admin, `${REVEAL}&only=app.a`)).toEqual(['2', MASK, 'own', unset]);
    expect((await answer(admin, ''))[0]).toBeUndefined();
  });

  it('leaves text that looks like a mask as it is, and does not read a value again', async () => {
    const { admin, registry } = await serveSecrets();
    const { password: mask } = (await admin.read('core')).db;
    await registry.commit([
      put('app/1.0.0', { '@extends': 'core', forged: mask, own: '${{ secrets.db }}' }),
      secret('app', 'db', '${{ forged }}'),
    ]);
    expect(await admin.read('app', REVEAL)).toMatchObject({
      db: { password: PASSWORD },
      forged: mask,
      own: '${{ forged }}',
    });
  });

  it('with a value is not stored or compressed, and has a tag that does not depend on the value', async () => {
    const { admin } = await serveSecrets();
    const gzip = { 'accept-encoding': 'gzip, br' };
    const masked = await admin.get('/api/app/latest/output', gzip);
    expect(masked.headers['content-encoding']).toBe('br');
    for (const path of [
      `/api/app/latest/output${REVEAL}`,
      `/api/app/latest/output${REVEAL}`,
      '/spring/app/default',
      '/spring/app-default.yml',
    ]) {
      const { headers, text } = await admin.get(path, gzip);
      expect([headers['cache-control'], headers['content-encoding']]).toEqual([
        'no-store',
        undefined,
      ]);
      expect(headers.etag).not.toBe(masked.headers.etag);
      expect(text).toContain(PASSWORD);
    }
    const tagOf = async () => (await admin.get(`/api/app/latest/output${REVEAL}`)).headers.etag;
    const before = await tagOf();
    expect(
      (await admin.get(`/api/app/latest/output${REVEAL}`, { 'if-none-match': before })).status,
    ).toBe(304);
    await admin.put('/api/core/secrets/db', { value: PASSWORD });
    expect(await tagOf()).not.toBe(before);
  });

  it('does not quote a value that its format cannot hold', async () => {
    const { admin, registry } = await serveSecrets();
    await registry.putSecret('core', 'db', 'hidden ${db.password}');
    expect((await admin.get('/spring/app-default.yml')).body).toMatchObject({
      code: 'unprintable',
      error: 'the value of a secret cannot be written in this format',
    });
  });

  it("stacks Spring's profiles by their masks", async () => {
    const { admin } = await serveSecrets();
    const sourceOf = async (path) =>
      (await admin.get(path)).body.propertySources[0].source['db.password'];
    expect(await sourceOf('/spring/app/prod,staging')).toBe(PROD_PASSWORD);
    expect(masksOf(await sourceOf('/spring/app/prod?reveal=false'))).toBe(MASK);
  });

  it('by a stream or a wait gets what its own rights give, beside others of the same target', async () => {
    const { admin, reader, registry } = await serveSecrets();
    const path = `/api/app@prod/latest/watch${REVEAL}`;
    const allowed = await reader();
    const streams = [
      await allowed.watch(path),
      await (await reader({ secrets: [] })).watch(path),
      await admin.watch('/api/app@prod/latest/watch'),
    ];
    const heard = () =>
      streams.map(({ events }) =>
        events.map(({ output, masked }) => [masksOf(output.db.password), masked]),
      );
    await eventually(() => heard().flat().length).toBe(3);
    const waiting = allowed.get(`/api/app@prod/latest/output${REVEAL}&wait=60`, {
      'if-none-match': streams[0].events[0].etag,
    });
    await registry.putSecret('core@prod', 'db', 'next');
    await eventually(heard).toEqual([
      [
        [PROD_PASSWORD, 0],
        ['next', 0],
      ],
      [
        [MASK, 1],
        [MASK, 1],
      ],
      [
        [MASK, undefined],
        [MASK, undefined],
      ],
    ]);
    expect((await waiting).body.db.password).toBe('next');
  });
});

describe('saving', () => {
  it('always changes the outputs that use it, and can be reverted', async () => {
    const { admin } = await serveSecrets();
    const { body } = await admin.put('/api/core@prod/secrets/db', { value: 'next' });
    expect(body.changed).toEqual([
      'app@prod-eu/1.0.0',
      'app@prod/1.0.0',
      'core@prod-eu/1.0.0',
      'core@prod/1.0.0',
    ]);
    expect((await admin.put('/api/core/secrets/db', { value: PASSWORD })).body).toMatchObject({
      changed: ['app/1.0.0', 'core/1.0.0'],
      reached: ['staging'],
    });
    await admin.post(`/api/-/commits/${body.revision}/revert`, {});
    expect(await passwordOf(admin, 'app@prod')).toBe(PROD_PASSWORD);
    const history = (await admin.get('/api/app@prod/1.0.0/history?path=db.password')).body;
    expect(history.map(({ to }) => masksOf(to))).toEqual([MASK, MASK, MASK]);
  });

  it('takes the right to write that platform or overlay, and tells nothing of other environments', async () => {
    const { issue } = await serveSecrets();
    const writer = await issue('staging', {
      write: ['core'],
      environments: ['staging'],
      overlaysOnly: true,
    });
    const statuses = [];
    for (const id of ['core@staging', 'core@prod', 'core', 'app@staging'])
      statuses.push((await writer.put(`/api/${id}/secrets/db`, { value: 'x' })).status);
    expect(statuses).toEqual([200, 403, 403, 404]);
    expect((await writer.get('/api/-/secrets')).body.map(({ environment }) => environment)).toEqual(
      ['staging'],
    );
    expect((await writer.get('/api/-/commits?platform=core&environment=prod')).text).not.toContain(
      'revision',
    );
    expect(
      (await writer.get('/api/-/commits?platform=core&environment=staging')).body,
    ).toHaveLength(1);
  });

  it.each([
    ['core/secrets/a.b', { value: 'x' }, 400, 'not a valid name for a secret'],
    ['nothing/secrets/a', { value: 'x' }, 404, 'no platform'],
    ['core@dev/secrets/a', { value: 'x' }, 404, 'no environment'],
    ['core/secrets/a', { value: 1 }, 400, 'must be a string'],
    ['core/secrets/a', { value: 'é'.repeat(32 * 1024 + 1) }, 413, 'at most 64 KiB'],
    ['core/secrets/a', '{"value": "\\ud800"}', 400, 'surrogate'],
    ['core/secrets/a', { value: '***core.db.0123abcd***' }, 400, 'this is the mask of a secret'],
    [
      'core/secrets/a',
      '{"value": hunter2}',
      400,
      /^request body: it must be JSON such as \{"value": "…"\}$/,
    ],
  ])('refuses %s with %j', async (path, body, status, reason) => {
    const { admin } = await serveSecrets();
    const answer = await admin.put(`/api/${path}`, body);
    expect([answer.status, answer.body.error]).toEqual([status, expect.stringMatching(reason)]);
  });

  it.each([
    ['gains "| url"', () => '${{ secrets.db | url }}', () => encodeURIComponent(PASSWORD)],
    ['is replaced by the text of its mask', (mask) => mask, (mask) => mask],
  ])('counts it as a change if a placeholder %s', async (_, written, revealed) => {
    const { admin, registry } = await serveSecrets();
    await registry.commit([put('core/1.0.0', { password: '${{ secrets.db }}' })]);
    const path = '/api/app/latest/output';
    const mask = (await admin.get(path)).body.password;
    const read = () => admin.get(`${path}${REVEAL}&reader=r`);
    const before = await read();
    expect(before.body.password).toBe(PASSWORD);

    const { changed } = await registry.commit([put('core/1.0.0', { password: written(mask) })]);
    expect(changed).toContain('app/1.0.0');
    expect((await admin.get('/api/-/readers')).body.readers).toMatchObject([{ behind: true }]);
    const after = await read();
    expect(after.body.password).toBe(revealed(mask));
    expect(after.headers.etag).not.toBe(before.headers.etag);
    expect((await admin.get('/api/-/readers')).body.readers).toMatchObject([{ behind: false }]);
  });

  it('shows an edit of a value as two masks, and not what is sealed', async () => {
    const { admin } = await serveSecrets();
    const { edits } = (await admin.put('/api/core/secrets/db?dryRun=true', { value: 'next' })).body;
    expect(JSON.parse(masksOf(JSON.stringify(edits)))).toEqual([
      { kind: 'secret', key: 'core/secrets/db', path: '', from: MASK, to: MASK },
    ]);
  });

  it('refuses a precondition, which it could not honour', async () => {
    const { admin } = await serveSecrets();
    const answer = await admin.put(
      '/api/core/secrets/db',
      { value: 'new' },
      { 'if-none-match': '*' },
    );
    expect([answer.status, answer.body.code]).toEqual([400, 'invalid_request']);
  });

  it('makes no key for one who may not save it', async () => {
    const { issue, registry } = await serveForProposals();
    const writer = await issue('app', { read: '*', write: ['app'] });
    expect(
      (await writer.post('/api/-/commits', { changes: [secret('core', 'db', 'x')] })).status,
    ).toBe(403);
    expect(await registry.engine.store.secrets.dataKey()).toBeUndefined();
  });

  it('keeps any text whole, up to the limit', async () => {
    const { admin } = await serveSecrets();
    for (const value of ['', '\u0000\u0080\n', `${'€'.repeat(21_845)}x`]) {
      await admin.put('/api/core/secrets/db', { value });
      expect((await admin.read('core', REVEAL)).db.password).toBe(value);
    }
  });

  it('lists each value with who saved it and who was shown it', async () => {
    const { admin, reader, registry } = await serveSecrets();
    await passwordOf(await reader(), 'app@prod');
    const stream = await (await reader({ name: 'stream', environments: [] })).watch(
      `/api/app/latest/watch${REVEAL}`,
    );
    await eventually(() => stream.events.length).toBe(1);
    const { revision } = await registry.putSecret('core', 'idle', 'x', { author: 'ana' });
    expect((await admin.get('/api/-/secrets?platform=core')).body).toMatchObject([
      { platform: 'core', name: 'db', used: true, revealedBy: [{ name: 'stream' }] },
      { environment: 'prod', name: 'db', used: true, revealedBy: [{ name: 'shop' }] },
      { name: 'idle', used: false, revision, author: 'ana', revealedBy: [] },
    ]);
    expect((await (await reader()).get('/api/-/secrets')).body).toEqual([]);
  });

  it('warns where an output is left without a value, but not of the plain one beside environments', async () => {
    const { admin, registry } = await serveSecrets();
    const warned = async (work) => codesOf((await work).warnings);
    expect(await warned(registry.deleteSecret('core', 'db'))).toEqual([
      'secret_unset core@staging/1.0.0',
    ]);
    expect(await warned(registry.putEnvironment('dev'))).toEqual([
      expect.stringMatching(/^secret_unset \w+@dev\//),
    ]);
    expect(
      await warned(
        registry.commit([
          overlay('solo', 'prod', { k: '${{ secrets.k }}' }),
          secret('solo@prod', 'k', 'x'),
        ]),
      ),
    ).toEqual([]);
    expect(await warned(registry.patch('core/1.0.0', { other: 1 }))).toEqual([]);
    expect((await admin.delete('/api/core/secrets/db')).status).toBe(404);
  });

  it('counts as an overlay when an environment or a platform is deleted', async () => {
    const { admin, issue, registry } = await serveSecrets();
    await registry.putSecret('solo@staging', 'k', 'x');
    expect((await admin.delete('/api/-/environments/staging')).body.details.dependents).toEqual([
      'solo@staging/secrets/k',
    ]);
    expect((await (await issue('base', { write: '*' })).delete('/api/solo')).status).toBe(403);
    const { revision } = await registry.delete('solo');
    expect(await registry.secrets({ platform: 'solo' })).toEqual([]);
    await registry.revert(revision);
    expect(await registry.secrets({ platform: 'solo' })).toHaveLength(1);
  });

  it('notes a text under a key such as "password", and readers that would lose it to a mask', async () => {
    const { admin, reader, registry } = await serveSecrets();
    const plain = {
      apiKey: 'k',
      db: { password: 'p', passwordHint: 'h', secret: '${VAULT}' },
      n: { password: 1 },
    };
    const { notices, warnings } = (await admin.put('/api/solo/1.0.0?strict=true', plain)).body;
    expect([warnings, notices.map(({ code, path }) => `${code} ${path}`)]).toEqual([
      undefined,
      ['looks_like_password /apiKey', 'looks_like_password /db/password'],
    ]);

    const changes = [
      put('solo/1.0.0', { apiKey: '${{ secrets.key }}' }),
      secret('solo', 'key', 'k'),
    ];
    const noticed = async () => codesOf((await registry.commit(changes, { dryRun: true })).notices);
    const allowed = await reader({ read: ['solo'], secrets: ['solo'] });
    await allowed.read('solo@prod', REVEAL);
    await admin.read('solo', '?inspect=true');
    expect(await noticed()).toEqual([]);
    await (await reader({ read: ['solo'] })).read('solo@prod', REVEAL);
    expect(await noticed()).toEqual(['masked_for_readers solo@prod/1.0.0']);
    await allowed.read('solo');
    expect(await noticed()).toEqual(['masked_for_readers solo/1.0.0']);
  });

  it.for([
    ['an edit', 'app/1.0.0', 'would now get'],
    ['a new version', 'app/1.1.0', 'would, if they move to the new version, get'],
  ])(
    'tells of readers to whom %s gives a mask, before any secret has a value',
    async ([, id, words]) => {
      const api = await serve({ 'app/1.0.0': { p: 'x' } });
      await api.put('/api/-/settings', { expressions: true });
      for (const name of ['stg', 'eu']) await api.put(`/api/-/environments/${name}`, {});
      await api.get('/api/app@eu/latest/output');
      const { notices, warnings } = (await api.put(`/api/${id}`, { p: '${{ secrets.s }}' })).body;
      expect(codesOf(notices)).toEqual(['masked_for_readers app@eu/1.0.0']);
      expect(notices[0].message).toContain(words);
      // By name, which is also the order after a restart.
      expect(codesOf(warnings)).toEqual(
        ['eu', 'stg'].map((name) => `secret_unset ${id.replace('/', `@${name}/`)}`),
      );
    },
  );

  it('can be forgotten once it is replaced, while the rest of the past can still be read', async () => {
    const { admin, registry } = await serveSecrets();
    const before = registry.revision;
    const { revision } = await registry.putSecret('core@prod', 'db', 'next');
    expect((await registry.forget({ upTo: revision, id: 'core@prod/secrets/db' })).forgotten).toBe(
      1,
    );
    expect((await admin.post(`/api/-/commits/${revision}/revert`, {})).status).toBe(410);
    expect(await passwordOf(admin, 'app@staging', `?at=${before}`)).toBe(MASK);
    await registry.putSecret('core', 'db', 'next');
    expect((await registry.forget({ upTo: registry.revision })).forgotten).toBe(2);
  });
});

describe('under a policy', () => {
  async function guarded() {
    const served = await serveSecrets();
    await served.registry.putPolicy('prod', {
      platforms: '*',
      environments: ['prod'],
      approvals: 1,
    });
    return {
      ...served,
      author: await served.issue('author'),
      approver: await served.issue('approver'),
    };
  }
  const NEXT = secret('core@prod', 'db', 'next');

  it('it is proposed, and reaches only the readers of its stage', async () => {
    const { author, approver, reader } = await guarded();
    expect((await author.put('/api/core@prod/secrets/db', { value: 'next' })).body.code).toBe(
      'approval_required',
    );
    await author.propose('p', [NEXT], { stages: [{ readers: ['canary'] }] });
    await approver.approve('p');
    await author.advance('p', 0);
    const shop = await reader();
    expect([
      await passwordOf(shop, 'app@prod', `${REVEAL}&reader=canary`),
      await passwordOf(shop, 'app@prod', `${REVEAL}&reader=other`),
    ]).toEqual(['next', PROD_PASSWORD]);
    await author.advance('p', 1);
    expect(await passwordOf(shop, 'app@prod')).toBe('next');
  });

  it('amending or reopening its proposal keeps it by its mask, and no other commit can', async () => {
    const { admin, author, approver } = await guarded();
    const { changes } = (await author.propose('p', [NEXT])).body;
    expect(changes).toEqual([
      { ...NEXT, value: undefined, mask: expect.stringContaining('***core.db.') },
    ]);
    const elsewhere = [{ ...changes[0], environment: 'staging' }];
    for (const answer of [
      await author.propose('q', changes),
      await author.propose('p', elsewhere),
      await author.propose('p', [{ ...changes[0], mask: 'x' }]),
      await admin.post('/api/-/commits', { changes }),
    ])
      expect(answer.body.error).toContain(
        'a "mask" keeps only a value of the proposal that is being amended',
      );
    await author.propose('p', [...changes, put('solo/1.0.0', {})]);
    await author.abort('p');
    await author.post('/api/-/proposals/p/reopen', {});
    await approver.approve('p');
    await author.advance('p', 0);
    expect(await passwordOf(admin, 'app@prod')).toBe('next');
  });

  it('a proposal is overtaken by another save of the same value', async () => {
    const { admin, author } = await guarded();
    await author.propose('p', [NEXT]);
    await admin.put('/api/core@prod/secrets/db?override=now', { value: 'urgent' });
    expect((await author.show('p')).reason).toContain(
      'changed core@prod/secrets/db, which it writes',
    );
    expect((await author.post('/api/-/proposals/p/reopen', {})).status).toBe(409);
  });

  it('an approval does not outlast a new value of a secret that only the proposal uses', async () => {
    const { author, approver } = await guarded();
    await author.put('/api/solo@prod/secrets/k', { value: 'seen' });
    await author.propose('p', [put('solo/1.0.0', { k: '${{ secrets.k }}' })]);
    await approver.approve('p');
    expect((await author.put('/api/solo@prod/secrets/k', { value: 'swapped' })).status).toBe(200);
    expect((await author.advance('p', 0)).body.code).toBe('approval_required');
  });
});

describe('a reader that was sent a value', () => {
  it.each(['reports', 'rejections'])(
    'stops a rollout by /%s, and its reason is not kept',
    async (route) => {
      const { admin, reader } = await serveSecrets();
      await admin.propose('p', [secret('core@prod', 'db', 'wrong')], {
        stages: [{}],
        abortAfter: 1,
      });
      await admin.advance('p', 0);
      const shop = await reader();
      const { etag } = (await shop.get(`/api/app@prod/latest/output${REVEAL}&reader=r&instance=i`))
        .headers;
      const report = route === 'reports' && { instance: 'i', state: 'refused' };
      await shop.post(`/api/app@prod/latest/${route}`, {
        reader: 'r',
        etag,
        reason: 'wrong is wrong',
        ...report,
      });
      await eventually(async () => (await admin.show('p')).state).toBe('aborted');
      expect((await admin.show('p')).rejections).toMatchObject([{ reason: WITHHELD_REASON }]);
    },
  );

  it('is listed as behind until it has the new one, and still knows the old one once it is gone', async () => {
    const { admin, reader, registry } = await serveSecrets();
    const shop = await reader();
    const read = (name, query) =>
      shop.get(`/api/app@prod/latest/output?reader=${name}&instance=i${query}`);
    async function refuse(name, query = '') {
      const { etag } = (await read(name, query)).headers;
      await shop.post('/api/app@prod/latest/reports', {
        reader: name,
        instance: 'i',
        etag,
        state: 'refused',
        reason: 'quoted',
      });
    }
    const listed = async (field) =>
      (await admin.get('/api/-/readers')).body.readers.map((each) => each[field]);
    await read('knows', '&reveal=true');
    expect(await listed('behind')).toEqual([false]);
    await registry.putSecret('core@prod', 'db', 'next');
    expect(await listed('behind')).toEqual([true]);
    await refuse('masked');
    await registry.put('core/1.0.0', {});
    await refuse('knows', '&reveal=true');
    expect(await listed('reason')).toEqual([WITHHELD_REASON, 'quoted']);
  });
});
