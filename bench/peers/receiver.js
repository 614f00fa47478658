// Takes every webhook delivery.
import { createServer } from 'node:http';

createServer((request, response) => request.resume().on('end', () => response.end())).listen(
  Number(process.argv[2]),
  '127.0.0.1',
);
