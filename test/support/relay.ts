import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * A TCP relay to another server of the test. Set `target` to point it elsewhere, and `passes` to
 * judge each chunk: it gets the text, which way it is going, and a function that cuts the connection.
 * If `endsAfter` gives a text for a chunk of an answer, that is sent, and the connection ends cleanly.
 */
export async function relayTo(targetUrl) {
  const sockets = new Set();
  const server = createServer((client) => {
    const upstream = connect(new URL(relay.target).port, '127.0.0.1');
    const cut = () => [client, upstream].map((socket) => socket.destroy());
    for (const [from, to, way] of [
      [client, upstream, 'up'],
      [upstream, client, 'down'],
    ]) {
      sockets.add(from);
      from.on('error', cut).on('close', () => to.end());
      from.on('data', (chunk) => {
        const text = chunk.toString('latin1');
        if (to.writableEnded || !relay.passes(text, way, cut)) return;
        const last = way === 'down' && relay.endsAfter(text);
        if (last) to.end(last, 'latin1');
        else to.write(chunk);
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const relay = {
    url: targetUrl.replace(/:\d+/, `:${server.address().port}`),
    target: targetUrl,
    passes: () => true,
    endsAfter: () => false,
    cutAll() {
      for (const socket of sockets) socket.destroy();
    },
  };
  onTestFinished(() => {
    server.close();
    relay.cutAll();
  });
  return relay;
}
