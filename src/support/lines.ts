export class LineTooLongError extends Error {}

/** Splits streamed text at LF or CRLF, in linear time. */
export async function* splitLines(
  chunks: AsyncIterable<string>,
  longest = Number.POSITIVE_INFINITY,
): AsyncIterable<string> {
  let line = '';
  for await (const chunk of chunks) {
    const [first = '', ...rest] = chunk.split('\n');
    line += first;
    if (line.length > longest)
      throw new LineTooLongError(`a line is longer than ${longest} characters`);
    for (const next of rest) {
      yield line.endsWith('\r') ? line.slice(0, -1) : line;
      line = next;
    }
  }
  if (line !== '') yield line;
}
