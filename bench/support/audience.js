import { once } from 'node:events';
import { connect } from 'node:net';
import { time, times } from './measure.js';

const END_OF_EVENT = '\n\n\r\n';
const SHORTEST_EVENT = 20;

/**
 * Watchers on raw sockets that only look for the end of an event, so that they cost little.
 * `referenceOf` gives each one's reference, encoded.
 */
export async function audience(
  url,
  token,
  size,
  referenceOf = () => 'app/%5E1.0.0',
  queryOf = () => '',
) {
  let waiting = 0;
  let allHeard;
  const hear = (count, act) => {
    waiting = count;
    return Promise.all([new Promise((resolve) => (allHeard = resolve)), act()]);
  };
  const sockets = [];
  // One address has too few ports for more.
  const from = () =>
    sockets.length >= 10_000 && {
      localAddress: `127.0.0.${1 + Math.floor(sockets.length / 10_000)}`,
    };
  const open = () =>
    connect({ port: new URL(url).port, host: '127.0.0.1', ...from() }).on('data', (chunk) => {
      const isHeartbeat = chunk.length < SHORTEST_EVENT && chunk.includes('\r\n:');
      const isEnd =
        chunk.latin1Slice(Math.max(0, chunk.length - END_OF_EVENT.length)) === END_OF_EVENT;
      if (isEnd && !isHeartbeat && --waiting === 0) allHeard();
    });
  const requestOf = (n) =>
    `GET /api/${referenceOf(n)}/watch${queryOf(n)} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n\r\n`;
  while (sockets.length < size) {
    const [first, batch] = [sockets.length, times(Math.min(500, size), open)];
    sockets.push(...batch);
    await hear(batch.length, () => batch.map((socket, n) => socket.write(requestOf(first + n))));
  }
  return {
    after: (change) => time(() => hear(size, change)),
    // A plain close would hold each port for a minute, and the next audience would find none.
    leave: () => Promise.all(sockets.map((socket) => once(socket.resetAndDestroy(), 'close'))),
  };
}
