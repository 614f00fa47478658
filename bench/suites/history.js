// A long log must not slow start-up, a history page or a read of the past.
import { copyFileSync } from 'node:fs';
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
