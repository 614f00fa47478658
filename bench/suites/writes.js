// Durable writes over HTTP, up to the acknowledgement, that should cost the same in a larger store.
import { app, apps, settings } from '../support/documents.js';
import { race } from '../support/measure.js';
import { startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

async function stemmaWith(count) {
  const server = await startStemma(scratch(`${count}.db`));
  await server.load([['base', settings(5000)], ...apps(count)]);
  return server;
}

const [small, large] = [await stemmaWith(1000), await stemmaWith(100_000)];
const editLeaf = (server) => (round) =>
  server.call('PUT', `app${round}/1.0.0`, { ...app(round), edited: true });
const leaf = await race(999, { small: editLeaf(small), large: editLeaf(large) });
report('no dependents: 100,000 documents over 1,000', leaf.large / leaf.small, {
  atMost: 1.5,
  note: ms(leaf.large),
});

const previewBase = (server) => (round) =>
  server.call('POST', 'base/1.0.0/annotated', settings(5000, 'section', round + 1));
const preview = await race(99, { small: previewBase(small), large: previewBase(large) });
report('previewing their base: the same', preview.large / preview.small, {
  atMost: 1.5,
  note: ms(preview.large),
});

for (let n = 0; n < 2000; n++) await large.readToken();
const token = await race(99, { small: small.readToken, large: large.readToken });
report('making a token: among 2,000 over among none', token.large / token.small, {
  atMost: 1.5,
  note: ms(token.large),
});
await Promise.all([small.stop(), large.stop()]);
