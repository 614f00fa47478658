import { isDeepStrictEqual as same } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openRegistry, printJson } from '../../src/index.js';
import { plainDiff, plainMerge } from '../support/plain-diff.js';
import { put, serveForProposals } from '../support/proposals.js';

const key = fc.constantFrom('x', 'y', 'z');
const edit = fc.tuple(
  fc.array(key, { minLength: 1, maxLength: 2 }),
  fc.constantFrom(undefined, 1, 2, 3, [1], [2], {}, { x: 1 }),
);
const edits = (most) => fc.array(edit, { minLength: 1, maxLength: most });

function edited(object, [[first, ...rest], value]) {
  const { [first]: old, ...others } = object?.constructor === Object ? object : {};
  const next = rest.length > 0 ? edited(old, [rest, value]) : value;
  return next === undefined ? others : { ...others, [first]: next };
}
const after = (object, some) => some.reduce(edited, object);
const plain = (value) => JSON.parse(printJson(value));

it('a proposal beside commits to its document is their plain three-way merge', async () => {
  const seen = { merged: 0, clashed: 0 };
  const cases = fc.tuple(
    edits(8),
    edits(2),
    fc.array(edits(1), { minLength: 1, maxLength: 4 }),
    fc.boolean(),
    fc.constantFrom('a/1.0.0', 'a@prod/overlay'),
  );
  await fc.assert(
    fc.asyncProperty(cases, async ([start, own, others, rolls, id]) => {
      const saving = (content) => [
        id.includes('@')
          ? { op: 'overlay', platform: 'a', environment: 'prod', content }
          : put(id, content),
      ];
      let base = after({}, start);
      let ours = after(base, own);
      if (same(base, ours)) return;
      const registry = await openRegistry({ db: ':memory:' });
      try {
        await registry.commit([{ op: 'environment', name: 'prod' }, put('a/1.0.0', {})]);
        await registry.commit(saving(base));
        const { digest } = await registry.propose('p', saving(ours), { stages: [{}] });
        if (rolls) await registry.advance('p', 0);
        for (const some of others) {
          const [theirs, clashes] = [after(base, some), []];
          await registry.commit(saving(theirs));
          ours = plainMerge(base, ours, theirs, clashes);
          base = theirs;
          const now = await registry.proposal('p');
          if (clashes.length > 0) {
            seen.clashed++;
            for (const path of clashes) expect(now.reason).toContain(`"${path}"`);
            return void expect(now.state).toBe(rolls ? 'aborted' : 'open');
          }
          // Nothing is left of it but, at most, the order of keys.
          if (same(ours, theirs)) return;
          expect([now.reason, now.digest]).toEqual([undefined, digest]);
          expect(plain((await registry.readProposed('p', 'a@prod')).output)).toEqual(ours);
          expect(registry.get('a@prod', { reader: 'r' })).toEqual(rolls ? ours : theirs);
          seen.merged++;
        }
        if (!rolls) await registry.advance('p', 0);
        await registry.advance('p', 1);
        expect(registry.get('a@prod')).toEqual(ours);
      } finally {
        await registry.close();
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 150) },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(20);
});

const place = fc.constantFrom('core/1.0.0', 'app/1.0.0', 'core@prod/overlay', 'app@prod/overlay');
const name = fc.constantFrom('p', 'q');
const weighted = (weight, ...parts) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(parts[0]), ...parts.slice(1)),
});
const flatEdit = fc.tuple(fc.tuple(key), fc.constantFrom(undefined, 1, 2, 3));
const act = fc.oneof(
  weighted(4, 'write', place, flatEdit),
  weighted(4, 'propose', name, place, flatEdit),
  weighted(4, 'approve', name),
  weighted(6, 'advance', name),
  weighted(3, 'land', name),
  weighted(1, 'abort', name),
  weighted(2, 'reopen', name),
  weighted(4, 'undo', fc.nat(1)),
);

it('no sequence of merges, reopenings and undos lands or serves a guarded value that nobody approved', async () => {
  const seen = { landed: 0, served: 0, undone: 0, reopened: 0, refused: 0 };
  const { admin, issue, registry } = await serveForProposals({ writeLimit: 0 });
  const [ana, bo] = [await issue('ana'), await issue('bo')];
  await admin.put('/api/-/policies/prod', {
    platforms: ['app'],
    environments: ['prod'],
    approvals: 1,
    undoSeconds: 3600,
  });
  const guarded = (reader) => registry.get('app@prod', { reader });
  const changeOf = async (id, one) => {
    const { status, body } = await admin.get(
      id.includes('@') ? `/api/${id}` : `/api/${id}/content`,
    );
    const content = edited(status === 200 ? body : {}, one);
    return id.includes('@')
      ? { op: 'overlay', platform: id.split('@')[0], environment: 'prod', content }
      : put(id, content);
  };

  await fc.assert(
    fc.asyncProperty(fc.array(act, { minLength: 15, maxLength: 30 }), async (acts) => {
      for (const id of ['p', 'q']) await admin.abort(id);
      /** By proposal, the guarded output that Bo was shown when he approved, as changes of the store's then. */
      const approved = {};
      const landings = [];
      const isApproved = (id, [path, , to]) =>
        approved[id]?.some((each) => each[0] === path && same(each[2], to));
      async function approve(id) {
        const { differences = [], digest = '' } = await bo.show(id);
        if ((await bo.approve(id, digest)).status !== 200) return;
        approved[id] = differences
          .filter((each) => each.guarded)
          .map(({ path, from, to }) => [path, from, to]);
      }
      const steps = acts.flatMap(([type, id, ...rest]) =>
        type === 'land'
          ? [
              ['approve', id],
              ['advance', id],
              ['advance', id],
            ]
          : [[type, id, ...rest]],
      );

      for (const [type, first, ...rest] of steps) {
        const before = guarded();
        const landing = landings.at(-1 - first);
        let answer = {};
        if (type === 'write')
          answer = await ana.post('/api/-/commits', { changes: [await changeOf(first, ...rest)] });
        if (type === 'propose')
          answer = await ana.propose(
            first,
            [await changeOf(...rest)],
            { stages: [{ percent: 100 }] },
            '?restart=true',
          );
        if (type === 'approve') await approve(first);
        if (type === 'advance')
          answer = await ana.advance(first, (await ana.show(first)).stage ?? 0);
        if (type === 'abort') await ana.abort(first);
        if (type === 'reopen') answer = await ana.post(`/api/-/proposals/${first}/reopen`);
        if (type === 'undo' && landing)
          answer = await ana.post(`/api/-/commits/${landing.revision}/revert?merge=true`);
        expect(answer.status ?? 200).toBeLessThan(500);
        if (answer.status === 403) seen.refused++;
        if (type === 'reopen' && answer.status === 200) {
          delete approved[first];
          seen.reopened++;
        }

        const changes = plainDiff(before, guarded());
        if (type === 'advance' && answer.body.state === 'landed') {
          expect(changes.filter((change) => !isApproved(first, change))).toEqual([]);
          landings.push({ revision: answer.body.revision, before });
          seen.landed += changes.length;
        } else if (type === 'undo') {
          for (const [path, , to] of changes) expect(to).toEqual(landing.before[path.slice(1)]);
          seen.undone += changes.length;
        } else expect(changes).toEqual([]);
        const served = plainDiff(guarded(), guarded('r'));
        const [rolling] = registry.proposing.live.candidates.rolling.filter(({ id }) =>
          served.every((change) => isApproved(id, change)),
        );
        if (served.length > 0) expect(rolling, JSON.stringify(served)).toBeDefined();
        seen.served += served.length;
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 40), endOnFailure: true },
  );
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(3);
});

it('keeps its approvals, and the comments of both', async () => {
  const { admin, issue } = await serveForProposals();
  const [ana, bo] = [await issue('ana'), await issue('bo')];
  const source = (text) => ({
    op: 'put',
    platform: 'solo',
    version: '1.0.0',
    format: 'yaml',
    source: text,
  });
  await admin.post('/api/-/commits', { changes: [source('a: 1\nmiddle: 1\nb: 1\n')] });
  await admin.put('/api/-/policies/all', { platforms: ['solo'], approvals: 1 });
  await ana.propose('first', [source('# Why a\na: 2\nmiddle: 1\nb: 1\n')]);
  await ana.propose('second', [source('a: 1\nmiddle: 1\n# Why b\nb: 2\n')], {
    stages: [{ readers: ['r'] }],
  });
  for (const id of ['first', 'second']) await bo.approve(id);
  await ana.advance('second', 0);
  const { digest } = await ana.show('second');

  expect((await ana.advance('first', 0)).body.warnings ?? []).toEqual([]);
  expect(await ana.show('second')).toMatchObject({
    state: 'rolling',
    digest,
    approvals: ['bo'],
    edits: [{ path: '/b' }],
  });
  expect(await ana.read('solo', '?reader=r')).toEqual({ a: 2, middle: 1, b: 2 });
  await ana.advance('second', 1);
  expect((await ana.get('/api/solo/1.0.0/source')).text).toBe(
    '# Why a\na: 2\nmiddle: 1\n# Why b\nb: 2\n',
  );
});

const yaml = (source) => [
  { op: 'put', platform: 'solo', version: '1.0.0', format: 'yaml', source },
];

it('keeps comments that lie between those of the other side, in a proposal and in an undo', async () => {
  const { admin } = await serveForProposals();
  const save = async (text) => (await admin.post('/api/-/commits', { changes: yaml(text) })).body;
  const text = async () => (await admin.get('/api/solo/1.0.0/source')).text;
  await save('a: 1\nb: 1\nc: 1\n');
  await admin.propose('p', yaml('a: 2 # x\nb: 1\nc: 2 # z\n'));
  await save('a: 1\n# Do not lower\nb: 7\nc: 1\n');
  await admin.advance('p', 0);
  expect(await text()).toBe('a: 2 # x\n# Do not lower\nb: 7\nc: 2 # z\n');

  const { revision } = await save('a: 2 # x\nc: 2 # z\n');
  await save('a: 3 # x2\nc: 3 # z2\n');
  await admin.post(`/api/-/commits/${revision}/revert?merge=true`);
  expect(await text()).toBe('a: 3 # x2\n# Do not lower\nb: 7\nc: 3 # z2\n');

  await admin.propose('p', yaml('a: 4 # mine\n# Do not lower\nb: 7\nc: 3 # z2\n'));
  expect((await save('a: 3 # theirs\n# Do not lower\nb: 7\nc: 3 # z2\n')).warnings).toMatchObject([
    { code: 'drops_comments', message: expect.stringMatching(/^in the proposal p, .*# theirs/) },
  ]);
});
