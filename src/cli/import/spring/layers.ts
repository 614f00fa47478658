// A layer is one document of one file, with the profiles under which it applies.

import { nameOfPath } from '../../../core/spring/names.js';
import type { Setting, Settings } from '../../../core/spring/settings.js';
import { isArray, isScalar, type JsonValue, textOf } from '../../../json/value.js';
import { quote } from '../../../support/text.js';
import { aboutFile } from '../../files.js';
import { CliError } from '../../terminal.js';
import type { Comment } from '../comments.js';
import { byEnding, type Input } from '../tool.js';
import { readProperties, readSpringYaml, type SpringDocument } from './documents.js';
import { type Expression, parseExpression } from './expressions.js';
import { foldPath, gatherLists } from './keys.js';

/** The second is what Spring Boot had before 2.4. */
const CONDITION_KEYS = ['spring.config.activate.onprofile', 'spring.profiles'];
const NEVER_FOLLOWED = /^spring\.(?:config\.import|profiles\.(?:active|default))$/;
const ADDS_PROFILES = /^spring\.profiles\.(?:include$|group\b)/;

export interface Layer {
  readonly input: Input;
  /** None for the files that all services share. */
  readonly service?: string;
  /** The one that its file is named for. */
  readonly profile: string | undefined;
  /** It applies if any of these holds, or if there is none. */
  readonly conditions: readonly Expression[];
  readonly settings: Settings;
  readonly comments: readonly Comment[];
}

/** Of two files with one name, the later in this order wins. */
export async function readLayers(inputs: readonly Input[]): Promise<Layer[]> {
  const layers: Layer[][] = [];
  for (const input of byEnding(inputs, ['yaml', 'yml', 'properties'])) {
    const read = input.ending === 'properties' ? readProperties : readSpringYaml;
    const documents = await aboutFile(input.path, () => read(input));
    layers.push(documents.flatMap((document) => layerOf(input, document) ?? []));
  }
  return layers.flat();
}

function layerOf(input: Input, { properties, comments }: SpringDocument): Layer | undefined {
  const { note, path: file, environment: profile } = input;
  const settings = gatherLists(properties);
  const conditions: Expression[] = [];
  for (const [name, { path, value }] of settings) {
    if (foldPath(path) === 'spring.config.activate.oncloudplatform') {
      note(`the document with ${name} is left out, as environments stand only for profiles`);
      return undefined;
    }
    if (!CONDITION_KEYS.includes(foldPath(path))) continue;
    settings.delete(name);
    for (const text of namesIn(value)) {
      const condition = parseExpression(text);
      if (!condition)
        throw new CliError(
          `${file}: ${name}: ${quote(text)} is no profile expression; write one like "a & (b | !c)"`,
        );
      conditions.push(condition);
    }
  }

  for (const [path, value] of properties) {
    const name = nameOfPath(path);
    if (/[^\S ]/.test(name)) note(`the key ${quote(name)} has a no-break or other special space`);
    if (typeof value !== 'string') continue;
    const [placeholder] = /(?<!\w)@[\w.-]+@/.exec(value) ?? [];
    if (placeholder) note(`${placeholder} is filled in by the build, and stays text here`);
    if (value.startsWith('{cipher}')) note(`${name} is encrypted, and nothing here decrypts it`);
  }
  return { input, profile, conditions, settings, comments };
}

export function noteUnfollowed(layer: Layer): void {
  for (const [name, { path }] of layer.settings) {
    const key = foldPath(path);
    if (NEVER_FOLLOWED.test(key) || (ADDS_PROFILES.test(key) && !isUnconditional(layer)))
      layer.input.note(`${name} is kept as a value, but not followed`);
  }
}

export function isUnconditional({ profile, conditions }: Layer): boolean {
  return profile === undefined && conditions.length === 0;
}

/** Spring takes a list, or text with commas. */
export function namesIn(value: JsonValue): string[] {
  if (isArray(value)) return value.flatMap(namesIn);
  return (isScalar(value) ? textOf(value).split(',') : []).flatMap((name) => name.trim() || []);
}

/**
 * Spells each key as the first layer that has it does, since `myKey` overrides `my-key`. Two spellings in
 * one document stay apart, like the keys `m` and `M` of a map.
 */
export function spellAlike(layers: readonly Layer[]): Layer[] {
  const first = new Map<string, Setting['path']>();
  const known = new Set<string>();
  return layers.map((layer) => {
    const settings: Settings = new Map();
    for (const [name, { path, value }] of layer.settings) {
      const earlier = first.get(foldPath(path)) ?? path;
      const twin = nameOfPath(earlier);
      if (known.has(name) || layer.settings.has(twin)) settings.set(name, { path, value });
      else {
        layer.input.note(
          `${twin} and ${name} are taken for one key; if they are two keys of a map, put each in brackets`,
        );
        settings.set(twin, { path: earlier, value });
      }
    }
    for (const [name, { path }] of settings) {
      known.add(name);
      if (!first.has(foldPath(path))) first.set(foldPath(path), path);
    }
    return { ...layer, settings };
  });
}

/** Spring binds a list from one document alone, and fails if items are missing there. */
export function requireWholeLists(layers: readonly Layer[]): void {
  const all = layers.flatMap(({ input, settings }) =>
    Array.from(settings, ([name, setting]) => ({ input, name, ...setting })),
  );
  const lists = new Set(
    all.filter(({ value }) => isArray(value)).map(({ path }) => foldPath(path)),
  );
  for (const { input, name, path } of all) {
    const isItem = (step: string, index: number) =>
      /^\[\d+\]$/.test(step) && lists.has(foldPath(path.slice(0, index)));
    if (path.some(isItem))
      throw new CliError(
        `${input.path}: ${name} sets a part of a list, but Spring takes a list from one document alone; give all its items, from [0] on`,
      );
  }
}
