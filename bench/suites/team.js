// What sessions cost, and whether forgetting gives space back.
import { statSync } from 'node:fs';
import { openRegistry, startServer } from '../../dist/index.js';
import { hashOf } from '../../dist/registry/access/keyring.js';
import { settings } from '../support/documents.js';
import { race } from '../support/measure.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const person = (n) => ({
  id: `person${n}`,
  issuer: 'https://id.example',
  subject: `${n}`,
  name: `p${n}`,
  claims: { groups: ['dev'] },
});

async function withSessions(count) {
  const registry = await openRegistry({ db: scratch(`${count}.db`) });
  await registry.put('app/1.0.0', settings(5000));
  await registry.putGrant('dev', { claims: { groups: 'dev' }, read: '*' });
  const signIn = (n, secret) => registry.engine.keyring.signIn(person(n), hashOf(secret));
  for (let n = 0; n < count; n++) await signIn(n, `secret${n}`);
  const server = await startServer(registry, { port: 0, logLevel: 'silent' });
  return {
    // Stemma's own part of it: the provider's is the same however many there are.
    signIn: (round) => signIn(round % 10, `again${round}`),
    async read(round) {
      const response = await fetch(`${server.url}/api/app/latest/output`, {
        headers: { cookie: `stemma_session=secret${(round * 37) % count}` },
      });
      if (!response.ok) throw new Error(await response.text());
      await response.arrayBuffer();
    },
    close: () => server.close().then(() => registry.close()),
  };
}

const [few, many] = [await withSessions(10), await withSessions(10_000)];
for (const [work, rounds] of [
  ['read', 999],
  ['signIn', 199],
]) {
  const took = await race(rounds, { few: few[work], many: many[work] });
  report(`${work}, among 10,000 sessions over among ten`, took.many / took.few, {
    atMost: 1.25,
    note: ms(took.many),
  });
}
await Promise.all([few.close(), many.close()]);

const db = scratch('edits.db');
const sizes = [];
for (const round of [1, 2]) {
  const registry = await openRegistry({ db });
  await registry.forget({ upTo: registry.revision });
  for (let n = 0; n < 10_000; n++) await registry.put('app/1.0.0', { ...settings(5000), n, round });
  await registry.close();
  sizes.push(statSync(db).size);
}
report('the file after 10,000 edits, a forget and 10,000 more', sizes[1] / sizes[0], {
  atMost: 1.1,
  note: `over ${Math.round(sizes[0] / 2 ** 20)} MiB`,
});
