// Writes a zip file, in the form for more than 65,535 entries. Plain JavaScript, for the benchmarks too.
import { crc32, deflateRawSync } from 'node:zlib';

/** Little-endian numbers, each given with its width in bytes. */
function fields(...pairs) {
  return Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, Math.min(width, 6));
      return bytes;
    }),
  );
}

/** @param files Pairs of a name and a text; a third item is a size to claim in place of the true one. */
export function zipOf(files) {
  const [data, directory] = [[], []];
  let offset = 0;
  for (const [fileName, text, claimedSize] of files) {
    const [name, packed] = [Buffer.from(fileName), deflateRawSync(text)];
    const size = claimedSize ?? Buffer.byteLength(text);
    const shared = fields(
      [2, 20],
      [2, 0],
      [2, 8],
      [4, 0],
      [4, crc32(text)],
      [4, packed.length],
      [4, size],
      [2, name.length],
      [2, 0],
    );
    data.push(Buffer.concat([fields([4, 0x04034b50]), shared, name, packed]));
    directory.push(
      Buffer.concat([fields([4, 0x02014b50], [2, 20]), shared, fields([10, 0], [4, offset]), name]),
    );
    offset += data.at(-1).length;
  }
  const [listing, count] = [Buffer.concat(directory), directory.length];
  const ending = fields(
    ...[
      [4, 0x06064b50],
      [8, 44],
      [2, 45],
      [2, 45],
      [8, 0],
      [8, count],
      [8, count],
      [8, listing.length],
      [8, offset],
    ],
    ...[
      [4, 0x07064b50],
      [4, 0],
      [8, offset + listing.length],
      [4, 1],
    ],
    ...[
      [4, 0x06054b50],
      [4, 0],
      [4, 0xffffffff],
      [4, 0xffffffff],
      [4, 0xffffffff],
      [2, 0],
    ],
  );
  return Buffer.concat([...data, listing, ending]);
}
