import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** One address for all the servers. Each connection goes to the next, dead or behind as it may be. */
export async function startBalancer(ports) {
  const sockets = new Set();
  let turn = 0;
  const server = createServer((client) => {
    const upstream = connect(ports[turn++ % ports.length], '127.0.0.1');
    client.pipe(upstream).pipe(client);
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => [client, upstream].map((each) => each.destroy()));
      socket.on('close', () => sockets.delete(socket));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  function dropConnections() {
    for (const socket of sockets) socket.destroy();
  }

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    dropConnections,
    close() {
      server.close();
      dropConnections();
    },
  };
}
