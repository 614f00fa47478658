import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A webhook's far end. It notes what it accepts, and now and then refuses. */
export async function startReceiver(deliveries, now, random) {
  const server = createServer(async (request, response) => {
    const event = await json(request).catch(() => undefined);
    if (!event || random(200) === 0) return response.writeHead(500).end();
    deliveries.push({ end: now(), revision: event.data.revision, time: event.timestamp });
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
