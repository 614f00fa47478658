import { printJson } from '../../json/print.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { aboutFile } from '../files.js';
import { readProperties, readYamlDocuments, yaml11 } from './formats.js';
import { flatten, type KeyPath, KeyTree } from './key-tree.js';
import { byEnding, type Input, type Tool } from './tool.js';

const SCALARS = yaml11(/^(?:yes|no|on|off)$/i);
const PROFILE_KEYS = ['spring.config.activate.onprofile', 'spring.profiles'];
const NOT_FOLLOWED = /^spring\.(?:config\.import|profiles\.(?:active|default|include|group))\b/;

/** One document of one file. */
interface Layer {
  readonly input: Input;
  readonly entries: readonly [KeyPath, JsonValue][];
  /** It applies under any of these expressions or, with none, always. */
  readonly profiles: readonly string[];
}

const fold = (name: string) => name.toLowerCase().replace(/[-_]/g, '');

export const spring: Tool = {
  name: 'Spring Boot',
  files: /^application(?:-(?<environment>.+))?\.(?<ending>ya?ml|properties)$/,
  async load(inputs) {
    const layers: Layer[] = [];
    for (const input of byEnding(inputs, ['yaml', 'yml', 'properties'])) {
      const documents = await aboutFile(input.path, () => documentsOf(input));
      layers.push(...documents.flatMap((entries) => layerOf(input, entries)));
    }
    const named = layers.flatMap(({ input, profiles }) =>
      [input.environment ?? [], profiles.join().match(/[^\s!&|,]+/g) ?? []].flat(),
    );
    const names = new Set([undefined, ...named.filter((name) => name !== 'default')]);
    return new Map([...names].map((name) => [name, outputUnder(name ?? 'default', layers)]));
  },
};

/** A profile's own files come after all the others. */
function outputUnder(profile: string, layers: readonly Layer[]): JsonObject {
  const holds = (term: string) =>
    term.startsWith('!') ? term.slice(1).trim() !== profile : term === profile;
  const matches = (expression: string) =>
    expression.split(/[,|]/).some((all) => all.split('&').every((term) => holds(term.trim())));
  const tree = new KeyTree({ separator: '.', fold, replacesLists: true });
  for (const environment of [undefined, profile]) {
    for (const { input, profiles, entries } of layers)
      if (input.environment === environment && (profiles.length === 0 || profiles.some(matches)))
        tree.add(entries);
  }
  return tree.value;
}

function documentsOf({ ending, text, note }: Input): [KeyPath, JsonValue][][] {
  if (ending === 'properties')
    return readProperties(text).map((pairs) =>
      pairs.flatMap(([key, value]) => flatten(value, splitKey, splitKey(key))),
    );
  const quoted = text.replace(/(?<=[:-] +)@[\w.-]+@(?= *(?:#.*)?$)/gm, (placeholder) => {
    note(`${placeholder} is filled in by the build, and stays text here`);
    return `"${placeholder}"`;
  });
  return readYamlDocuments(quoted, SCALARS).map((value) =>
    flatten(value, splitKey).map(([path, leaf]) => [path, leaf ?? '']),
  );
}

/** `a.b[0]` has three steps, and so has `a.b[c.d]`. */
function splitKey(key: string): KeyPath {
  const steps = Array.from(
    key.matchAll(/\[(\d{1,9})\]|\[([^\]]*)\]|[^.[]+/g),
    ([step, index, name]) => (index ? Number(index) : (name ?? step)),
  );
  return steps.length > 0 ? steps : [key];
}

function layerOf(input: Input, all: readonly [KeyPath, JsonValue][]): Layer[] {
  const entries: [KeyPath, JsonValue][] = [];
  const profiles: string[] = [];
  const spellings = new Map<string, string>();
  for (const entry of all) {
    const [path, value] = entry;
    const key = path
      .filter((step) => typeof step === 'string')
      .map(fold)
      .join('.');
    const spelled = path.join('.');
    const twin = spellings.get(fold(spelled)) ?? spelled;
    if (twin !== spelled)
      input.note(`${twin} and ${spelled} are taken for one key, and the later value wins`);
    spellings.set(fold(spelled), spelled);
    if (PROFILE_KEYS.includes(key))
      profiles.push(typeof value === 'string' ? value : printJson(value));
    else entries.push(entry);
    if (NOT_FOLLOWED.test(key))
      input.note(`${path.join('.')} is kept as a value, but not followed`);
    if (
      key === 'spring.config.activate.oncloudplatform' ||
      profiles.some((each) => each.includes('('))
    ) {
      input.note('a document for a cloud platform, or with brackets in its profiles, is left out');
      return [];
    }
  }
  for (const each of profiles)
    if (each.includes('&'))
      input.note(`an environment is one profile, so ${quote(each)} is judged with just one active`);
  return [{ input, entries, profiles }];
}
