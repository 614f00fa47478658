// The bodies of Spring's routes that more than one output goes into.

import { printOutput } from '../../core/formats/print.js';
import { propertiesOf } from '../../core/formats/properties.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { splitByCondition } from '../../core/spring/conditions.js';
import { joinName } from '../../core/spring/names.js';
import { fillPlaceholders } from '../../core/spring/placeholders.js';
import { stackOutputs } from '../../core/spring/stack.js';
import type { JsonObject } from '../../json/value.js';
import { bufferOf, encodeJson } from '../../registry/views/encode-json.js';
import { MEDIA_TYPES, SPRING_VIEW, type View, WITH_MASKS } from '../../registry/views/views.js';
import type { OutputFormat } from '../../wire/names.js';
import type { Selected } from '../reads/select.js';

const snapshotNumbers = new WeakMap<Snapshot, number>();
let lastNumber = 0;

/** Entries' stamps would not do: they stay the same when an overlay begins to repeat a value. */
function identify(kind: string, parts: readonly Selected[]): Pick<View, 'key' | 'stamp'> {
  const numbers = parts.map(({ snapshot }) => {
    if (!snapshotNumbers.has(snapshot)) snapshotNumbers.set(snapshot, ++lastNumber);
    return snapshotNumbers.get(snapshot);
  });
  const names = parts.map(
    ({ id, proposal, entry }) => `${id} ${proposal?.id ?? ''} ${entry.choice?.key ?? ''}`,
  );
  return { key: `spring ${kind} ${names.join()}`, stamp: numbers.join() };
}

/** One JSON object of properties. */
export function stackView(stack: readonly Selected[]): View {
  if (stack.length === 1) return SPRING_VIEW;
  return {
    ...identify('stack', stack),
    *print(_entry, outputOf) {
      return yield* encodeJson(yield* propertiesOf(yield* stackOutputs(stack, outputOf), joinName));
    },
  };
}

/**
 * The same for the profile `default`, but it may go on with further property sources. The caller
 * opens the first source and closes the last.
 *
 * @param others The outputs that the same client could ask for next.
 */
export function defaultView(selected: Selected, others: readonly Selected[]): View {
  if (others.length === 0) return SPRING_VIEW;
  return {
    ...identify('default', [selected, ...others]),
    *print(entry, outputOf = WITH_MASKS) {
      const outputs = new Map<string, JsonObject>();
      for (const { read, entry: other } of others)
        outputs.set(read.target.environment as string, yield* other.build());
      const pieces: Buffer[] = [];
      for (const [condition, part] of yield* splitByCondition(yield* outputOf(entry), outputs)) {
        const name = JSON.stringify(`${selected.id} if ${condition}`);
        if (condition) pieces.push(Buffer.from(`},{"name":${name},"source":`));
        pieces.push(yield* encodeJson(yield* propertiesOf(part, joinName)));
      }
      return yield* bufferOf(pieces);
    },
  };
}

export function fileView(stack: readonly Selected[], format: OutputFormat, fills: boolean): View {
  return {
    ...identify(`${format} ${fills}`, stack),
    contentType: MEDIA_TYPES[format],
    *print(entry, outputOf = WITH_MASKS) {
      const output = yield* stack.length === 1 ? outputOf(entry) : stackOutputs(stack, outputOf);
      const filled = fills ? yield* fillPlaceholders(output) : output;
      return yield* bufferOf(yield* printOutput(filled, { format }));
    },
  };
}
