import { requireObject } from '../../json/errors.js';
import { parseJson } from '../../json/parse-json.js';
import { EMPTY_OBJECT, isObject, type JsonObject } from '../../json/value.js';
import {
  readDotenv,
  readJson5,
  readToml,
  readYaml,
  readYamlDocuments,
  yaml11,
  yaml12,
} from './formats.js';
import { flatten, KeyTree } from './key-tree.js';
import { spring } from './spring.js';
import { byEnding, inLayers, type Tool } from './tool.js';

const dotnet: Tool = {
  name: '.NET',
  refuses: (name) => (/^local$/i.test(name) ? 'it is for one machine' : undefined),
  files: /^appsettings(?:\.(?<environment>.+))?\.(?<ending>json)$/i,
  load: (inputs) =>
    inLayers(
      inputs,
      ({ text }) => requireObject(parseJson(text)),
      (layers) => {
        const tree = new KeyTree({
          separator: ':',
          fold: (name) => name.toLowerCase(),
          replacesLists: false,
        });
        for (const layer of layers) tree.add(flatten(layer, (key) => key.split(':')));
        return tree.value;
      },
    ),
};

const helm: Tool = {
  name: 'Helm',
  files: /^values(?:[-._](?<environment>.+))?\.(?<ending>ya?ml)$/,
  load: (inputs) =>
    inLayers(
      inputs,
      // Among the documents of one file, `null` is still a value.
      ({ text }) => mergeAll(readYamlDocuments(text, yaml11(/^(?:y|n|yes|no|on|off)$/i)), false),
      (layers) => mergeAll(layers, true),
    ),
};

const dotenv: Tool = {
  name: 'dotenv',
  files: /^\.env(?:\.(?<environment>.+))?$/,
  refuses: (name) =>
    /(?:^|\.)(?:local|example|sample|template|bak)$/.test(name)
      ? 'it is for one machine, or only an example'
      : undefined,
  load: (inputs) =>
    inLayers(inputs, readDotenv, (layers) => new Map(layers.flatMap((layer) => [...layer]))),
};

/** In the order in which node-config reads them. It takes `.json` for JSON5 too. */
const NODE_READERS: Readonly<Record<string, (text: string) => JsonObject>> = {
  json: readJson5,
  jsonc: readJson5,
  json5: readJson5,
  toml: readToml,
  yaml: (text) => readYaml(text, yaml12),
  yml: (text) => readYaml(text, yaml12),
};

const nodeConfig: Tool = {
  name: 'node-config',
  files: /^(?:default|(?<environment>[^.]+))\.(?<ending>json[c5]?|toml|ya?ml)$/,
  refuses: (name) =>
    /^(?:local(?:-.*)?|default-.*|.*-\d+|custom-environment-variables|runtime)$/.test(name)
      ? 'it is not that of an environment'
      : undefined,
  load: (inputs) =>
    inLayers(
      byEnding(inputs, Object.keys(NODE_READERS)),
      ({ ending, text }) =>
        text.trim() === '' ? EMPTY_OBJECT : (NODE_READERS[ending] as typeof readToml)(text),
      (layers) => mergeAll(layers, false),
    ),
};

/** The last takes nearly any name, so it comes into question only where no other does. */
export const TOOLS: readonly Tool[] = [spring, dotnet, helm, dotenv, nodeConfig];

function mergeAll(layers: readonly JsonObject[], nullDeletes: boolean): JsonObject {
  return layers.reduce((below, above) => deepMerge(below, above, nullDeletes), EMPTY_OBJECT);
}

function deepMerge(below: JsonObject, above: JsonObject, nullDeletes: boolean): JsonObject {
  const merged = new Map(below);
  for (const [key, value] of above) {
    const old = merged.get(key);
    if (value === null && nullDeletes && old !== undefined) merged.delete(key);
    else
      merged.set(
        key,
        isObject(old) && isObject(value) ? deepMerge(old, value, nullDeletes) : value,
      );
  }
  return merged;
}
