// A long log must not slow start-up, a history page or a read of the past.
import { copyFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openRegistry } from '../../dist/index.js';
import { race, seededRandom, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const random = seededRandom();
const settings = (n) =>
  Object.fromEntries(times(20, (key) => [`setting${key}`, `value ${n} ${key}`]));
const app = (n) => ({ '@extends': `base${n % 20}/^1.0.0`, own: settings(random(1e6)) });

/** Edits of 1,000 apps, with one commit in fifty editing one of their 20 bases. */
async function growTo(db, revision) {
  const registry = await openRegistry({ db });
  if (registry.revision === 0) {
    const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });
    await registry.commit([
      ...times(20, (n) => put(`base${n}`, settings(n))),
      ...times(1000, (n) => put(`app${n}`, app(n))),
    ]);
  }
  while (registry.revision < revision) {
    const n = random(1000);
    if (registry.revision % 50 === 0)
      await registry.put(`base${n % 20}/1.0.0`, settings(random(1e6)));
    else await registry.put(`app${n}/1.0.0`, app(n));
  }
  await registry.close();
}

const [short, long] = [scratch('short.db'), scratch('long.db')];
await growTo(short, 10_000);
copyFileSync(short, long);
await growTo(long, 100_000);

async function compare(label, work, stores) {
  const result = await race(11, { short: () => work(stores[0]), long: () => work(stores[1]) });
  report(`${label}: 100,000 commits over 10,000`, result.long / result.short, {
    atMost: 1.5,
    note: ms(result.long),
  });
}

await compare('start-up', async (db) => (await openRegistry({ db })).close(), [short, long]);

const registries = [await openRegistry({ db: short }), await openRegistry({ db: long })];
const each = (read) => (registry) =>
  Promise.all(times(200, () => read(registry, `app${random(1000)}/1.0.0`)));
await compare(
  '200 history pages',
  each((registry, id) => registry.history(id, { limit: 10 })),
  registries,
);
await compare(
  '200 old reads',
  each((registry, id) => registry.readAt(1 + random(registry.revision), id)),
  registries,
);
for (const registry of registries) await registry.close();

// A store that grows: a base with 10,000 dependents gains one between edits.
const growing = scratch('growing.db');
const heir = (n, own) => ({
  op: 'put',
  platform: `heir${n}`,
  version: '1.0.0',
  content: { '@extends': 'base', ...own },
});

/** The bytes that 100 edits add to the file, with or without a new dependent before each. */
async function growth(isGrowing) {
  const before = statSync(growing).size;
  const registry = await openRegistry({ db: growing });
  for (let n = 0; n < 100; n++) {
    if (isGrowing) await registry.commit([heir(`${random(10_000)}-${n}`)]);
    await registry.put('base/1.0.0', settings(random(1e6)));
  }
  await registry.close();
  return statSync(growing).size - before;
}

const seeded = await openRegistry({ db: growing });
await seeded.put('base/1.0.0', {});
await seeded.commit(times(10_000, (n) => heir(n)));
await seeded.close();
await growth(false);
const [steady, grown] = [await growth(false), await growth(true)];
report('bytes stored by an edit: growing over steady', grown / steady, {
  atMost: 5,
  note: `${Math.round(grown / 100)} bytes an edit`,
});

// Children that all override the key being edited must not keep each old base alive.
const masked = scratch('masked.db');
const wide = (n) => ({
  ...Object.fromEntries(times(500, (key) => [`k${key}`, settings(key)])),
  key: n,
});
async function heapWhile(use) {
  const registry = await openRegistry({ db: masked });
  await use(registry);
  for (const { name } of registry.list()) registry.read(name);
  for (const _ of [1, 2]) await sleep(50).then(() => gc());
  const { heapUsed } = process.memoryUsage();
  await registry.close();
  return heapUsed;
}
const worked = await heapWhile(async (registry) => {
  for (let n = 0; n < 100; n++) {
    await registry.put('base/1.0.0', wide(n));
    await registry.commit([heir(n, { key: 'own' })]);
    registry.read(`heir${n}`);
  }
});
report('heap after 100 masked edits: over reopened', worked / (await heapWhile(() => {})), {
  atMost: 1.25,
});
