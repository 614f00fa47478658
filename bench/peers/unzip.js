// The least that a reader of a zip of JSON files must do. It holds the zip whole, and checks nothing.
import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';

const FILE_HEADER = 0x04034b50;

const zip = readFileSync(process.argv[2]);
for (let at = 0; zip.readUInt32LE(at) === FILE_HEADER; ) {
  const start = at + 30 + zip.readUInt16LE(at + 26) + zip.readUInt16LE(at + 28);
  const [packed, size] = [zip.readUInt32LE(at + 18), zip.readUInt32LE(at + 22)];
  at = start + packed;
  JSON.parse(inflateRawSync(zip.subarray(start, at), { chunkSize: size + 64 }).toString());
}
