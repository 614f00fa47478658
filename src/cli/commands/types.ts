import { writeCases } from '../../core/conditions/written.js';
import { SchemaView } from '../../core/insight/schema-view.js';
import { withValues } from '../../json/patch.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { Annotated } from '../../wire/insight.js';
import type { Match } from '../../wire/names.js';
import type { RemoteOptions } from '../options.js';
import { printType } from '../output/typescript.js';
import { readingApiFor } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

const RESERVED =
  /^(?:any|unknown|never|number|string|boolean|object|symbol|bigint|null|undefined|void|ReadonlyArray)$/;

export async function types(
  reference: string,
  options: RemoteOptions & { name: string; match?: Match },
): Promise<void> {
  const { name, match } = options;
  if (!/^[A-Za-z_$][\w$]*$/.test(name) || RESERVED.test(name))
    throw new CliError(`${quote(name)} cannot name a type; give one such as Config`);

  const api = readingApiFor(options);
  const { id, output, hasCases } = await api.output(reference, { match });
  const bindings = await api.bindings(id);
  if (!bindings)
    tell('note: only who may write it sees its contracts, so the type is from the output alone');

  const contracts = SchemaView.of((bindings ?? []).map(({ schema }) => schema));
  const whole = hasCases ? withCases(await api.annotated(id, [])) : output;
  const type = printType(whole, contracts, hasCases);
  const text = `// Made by \`stemma types\` from ${id}.\nexport type ${name} = ${type};`;
  print(options.json ? JSON.stringify({ id, text }) : text);
}

function withCases({ output, conditions = [] }: Annotated): JsonObject {
  const places = conditions.map(({ path, cases, else: fallback }) => ({
    path,
    value: writeCases({
      cases: cases.map(({ if: tests, value }) => ({ tests, value })),
      fallback: fallback?.value,
    }) as JsonValue,
  }));
  return withValues(output, places);
}
