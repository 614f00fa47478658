import { JsonError, type JsonErrorCode } from './errors.js';
import { type Place, placeAt } from './place.js';

/** A YAML text with every line end made LF, since the library does not take CR for one. */
export class YamlSource {
  readonly text: string;

  constructor(private readonly original: string) {
    this.text = original.replace(/\r\n?/g, '\n');
  }

  /** The place in the original of an offset into `text`. */
  placeAt(offset: number): Place {
    let index = 0;
    for (let passed = 0; passed < Math.min(offset, this.text.length); passed++) {
      index += this.original.startsWith('\r\n', index) ? 2 : 1;
    }
    return placeAt(this.original, index);
  }

  error(code: JsonErrorCode, reason: string, offset: number): JsonError {
    return new JsonError(code, reason, this.placeAt(offset));
  }
}
