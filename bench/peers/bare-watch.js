// The least that Node can do: keep streams open, and write the body of a PUT to all of them.
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const streams = new Set();

createServer(async (request, response) => {
  if (request.url.endsWith('/watch')) {
    streams.add(response.on('close', () => streams.delete(response)));
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: {}\n\n');
    return;
  }
  const event = await buffer(request);
  response.end('{}');
  if (request.method === 'PUT') for (const stream of streams) stream.write(event);
}).listen({ port: process.argv[2], host: '127.0.0.1', backlog: 4096 });
