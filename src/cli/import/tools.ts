import { basename } from 'node:path';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import { listSome } from '../../support/text.js';
import { CliError } from '../terminal.js';
import { dotnet } from './dotnet.js';
import { dotenv } from './env-files.js';
import { readJson5, readToml, readYaml, splitDocuments } from './formats.js';
import { mergeAll } from './overlay.js';
import { springBoot, springCloud } from './spring/tools.js';
import { byEnding, inLayers, type Tool } from './tool.js';
import { TOOL_NAMES, type ToolName } from './tool-names.js';
import { GO_YAML, YAML_1_2 } from './yaml-dialects.js';

const helm: Tool = {
  name: 'Helm',
  files: /^values(?:[-._](?<environment>.+))?\.(?<ending>ya?ml)$/,
  load: (inputs) =>
    inLayers(
      inputs,
      // Among the documents of one file, `null` is still a value.
      ({ text }) => mergeAll(splitDocuments(text).map((each) => readYaml(each, GO_YAML))),
      (layers) => mergeAll(layers, { nullDeletes: true }),
    ),
};

/** In the order in which node-config reads them. It takes `.json` for JSON5 too. */
const NODE_READERS: Readonly<Record<string, (text: string) => JsonObject>> = {
  json: readJson5,
  jsonc: readJson5,
  json5: readJson5,
  toml: readToml,
  yaml: (text) => readYaml(text, YAML_1_2),
  yml: (text) => readYaml(text, YAML_1_2),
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
      ({ ending, text, note }) => {
        if (/^y/.test(ending) && /^[ -]*<<:/m.test(text))
          note(
            '"<<" merges here, as with js-yaml; with the package yaml it is a key like any other',
          );
        return text.trim() === '' ? EMPTY_OBJECT : (NODE_READERS[ending] as typeof readToml)(text);
      },
      (layers) => mergeAll(layers),
    ),
};

export const TOOLS: Readonly<Record<ToolName, Tool>> = {
  spring: springBoot,
  'spring-cloud': springCloud,
  dotnet,
  helm,
  dotenv,
  'node-config': nodeConfig,
};

/** The tool that the files' names leave no doubt of. */
export function guessTool(paths: readonly string[]): Tool {
  const names = paths.map((path) => basename(path));
  const found = [springBoot, dotnet, helm, dotenv].filter(({ files }) =>
    names.some((name) => files.test(name)),
  );
  // It takes nearly any name, so only its base file tells.
  if (names.some((name) => name.startsWith('default.') && nodeConfig.files.test(name)))
    found.push(nodeConfig);
  const [tool, other] = found;
  if (!tool)
    throw new CliError(
      `none of these is named like application.yml, appsettings.json, default.json, values.yaml or .env; name the tool with --from ${TOOL_NAMES.join('|')}`,
    );
  if (other)
    throw new CliError(
      `these are files of both ${tool.name} and ${other.name}; name one with --from`,
    );
  const services = names.filter((name) => springCloud.files.test(name) && !tool.files.test(name));
  if (tool === springBoot && services.length > 0)
    throw new CliError(
      `${listSome(services)} may belong to the services of a Spring Cloud Config repository; add --from spring-cloud if so, or --from spring to read only application's files`,
    );
  return tool;
}
