import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { unlessMissing } from '../../../client/http.js';
import { describeTests } from '../../../core/conditions/words.js';
import { overlaysCompared } from '../../../core/insight/compare.js';
import { splitRevision } from '../../../core/model/names.js';
import { printPretty } from '../../../json/print.js';
import { parseDocument } from '../../../json/read.js';
import { EMPTY_OBJECT, type JsonValue } from '../../../json/value.js';
import { messageOf } from '../../../support/text.js';
import type { Condition } from '../../../wire/insight.js';
import type { Side as Part } from '../../../wire/transfer.js';
import { type Side, SideBySide } from '../code/side-by-side.js';
import { outputWithCases } from '../conditions/outputs.js';
import { api, hasStatus } from '../data/queries.js';
import { Field, Form } from '../ui/form.js';
import { PageHeading } from '../ui/page-heading.js';
import { Empty, Loaded } from '../ui/states.js';

/** A line for each case, so that the two sides differ only in those that do. */
function sentencesOf({ cases, else: fallback }: Condition): Map<string, JsonValue> {
  const lines = cases.map(
    (each, at) => [`case ${at + 1}, if ${describeTests(each.if)}`, each.value] as const,
  );
  return new Map(fallback ? [...lines, ['otherwise', fallback.value]] : lines);
}

async function readSide(text: string, part: Part, overlay?: string): Promise<Side> {
  const [reference, at] = splitRevision(text);
  const then = at === undefined ? '' : ` at ${typeof at === 'number' ? 'revision ' : ''}${at}`;
  if (overlay) {
    const saved = await unlessMissing(api.source(overlay, { at }));
    const label = `${saved ? 'the overlay' : 'no overlay'} ${overlay}${then}`;
    return { label, text: printPretty(saved ? await parseDocument(saved) : EMPTY_OBJECT) };
  }
  try {
    const read = await (part === 'output'
      ? api.annotated(reference, [], undefined, undefined, { at })
      : api.document(reference, { at }));
    return {
      label: read.id + then,
      text: printPretty('content' in read ? read.content : outputWithCases(read, sentencesOf)),
    };
  } catch (error) {
    // The revision before a version was added, or after it was deleted, is a fair side too.
    if (at === undefined || !hasStatus(error, 404)) throw error;
    return { label: `${text}: ${messageOf(error)}`, text: '' };
  }
}

async function readSides(from: string, to: string, part: Part): Promise<[Side, Side]> {
  const overlays = overlaysCompared(from, to, part);
  const [left, right] = await Promise.all([
    readSide(from, part, overlays[0]),
    readSide(to, part, overlays[1]),
  ]);
  if (left.text === '' && right.text === '') throw new Error(`${left.label}; ${right.label}`);
  return [left, right];
}

export function Compare(): ReactNode {
  const [search, setSearch] = useSearchParams();
  const from = search.get('from') ?? '';
  const to = search.get('to') ?? '';
  const part = search.get('of') === 'content' ? 'content' : 'output';
  const sides = useQuery({
    queryKey: ['compare', from, to, part],
    queryFn: () => readSides(from, to, part),
    enabled: from !== '' && to !== '',
  });

  return (
    <>
      <PageHeading
        title="Compare"
        about="Any two versions or ranges. End one with @12 or @2026-03-04 to read it as it was then."
      />
      <div className="inline">
        <Form
          key={String(search)}
          action="Compare"
          onSubmit={(field) => setSearch({ from: field('from'), to: field('to'), of: field('of') })}
        >
          <Field label="From" name="from" required defaultValue={from} placeholder="ios/1.0.0" />
          <Field label="To" name="to" required defaultValue={to} placeholder="ios/latest" />
          <Field label="Of" name="of" choices={['output', 'content']} defaultValue={part} />
        </Form>
      </div>
      {sides.isEnabled ? (
        <Loaded query={sides}>
          {([left, right]) =>
            left.text === right.text ? (
              <Empty title="No difference">
                {left.label} is the same as {right.label}.
              </Empty>
            ) : (
              <SideBySide left={left} right={right} />
            )
          }
        </Loaded>
      ) : (
        <Empty title="Choose two sides">Their difference will be shown side by side.</Empty>
      )}
    </>
  );
}
