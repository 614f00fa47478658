import type { AttributeType, Settings } from '../../core/model/settings.js';
import { quote } from '../../support/text.js';
import { names, type RemoteOptions, type WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor, latestRevision } from '../remote.js';
import { CliError } from '../terminal.js';

export async function show(options: RemoteOptions): Promise<void> {
  const settings = await apiFor(options).settings();
  printData(settings, options, () => [
    ['expressions', settings.expressions ? 'on' : 'off'],
    ...Object.entries(settings.attributes).map(([name, type]) => [
      `attribute ${name}`,
      [type].flat().join(', '),
    ]),
  ]);
}

interface PutOptions extends WriteOptions {
  readonly expressions?: boolean;
  readonly attribute?: readonly string[];
  readonly removeAttribute?: readonly string[];
}

export async function put(options: PutOptions): Promise<void> {
  const { expressions, attribute, removeAttribute } = options;
  const changesAttributes = (attribute ?? removeAttribute) !== undefined;
  if (expressions === undefined && !changesAttributes)
    throw new CliError('give --expressions or --no-expressions, --attribute or --remove-attribute');
  const api = apiFor(options);
  if (!changesAttributes)
    return printCommit(await api.putSettings({ expressions }, options), options);
  // Merged, so that what another admin declares meanwhile stays.
  const baseRevision = await latestRevision(api);
  const attributes = changed(await api.settings(), options);
  const changes = [{ op: 'settings', expressions, attributes } as const];
  printCommit(await api.commit({ changes, baseRevision, merge: true }, options), options);
}

function changed(
  { attributes }: Settings,
  { attribute = [], removeAttribute = [] }: PutOptions,
): Settings['attributes'] {
  const declared = new Map(Object.entries(attributes));
  for (const name of removeAttribute)
    if (!declared.delete(name))
      throw new CliError(`there is no attribute ${quote(name)}; "stemma settings show" lists them`);
  return Object.fromEntries([...declared, ...attribute.map(parseAttribute)]);
}

function parseAttribute(text: string): [string, AttributeType] {
  const [, name, type = ''] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name && (type === 'text' || type === 'version')) return [name, type];
  // A lone word is more likely a wrong type, such as "string", than the only value.
  if (name && type.includes(',')) return [name, names(type).filter(Boolean)];
  throw new CliError(
    `${quote(text)} declares no attribute; write it like country=text, os=version or plan=free,pro`,
  );
}
