// The least that Node can do: one prepared response to every request.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const [port, file, headerList] = process.argv.slice(2);
const body = readFileSync(file);
const headers = JSON.parse(headerList);

createServer((_request, response) => response.writeHead(200, headers).end(body)).listen(
  port,
  '127.0.0.1',
);
