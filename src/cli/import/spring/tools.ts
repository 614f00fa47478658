import { dirname, resolve } from 'node:path';
import { formatId } from '../../../core/model/names.js';
import { CliError, tell } from '../../terminal.js';
import type { Tool } from '../tool.js';
import { draftsOf } from './drafts.js';
import { noteUnfollowed, readLayers } from './layers.js';
import { placeLayers } from './services.js';

export const springBoot: Tool = {
  name: 'Spring Boot',
  files: /^application(?:-(?<environment>.+))?\.(?<ending>ya?ml|properties)$/,
  async load(inputs) {
    const layers = await readLayers(inputs);
    layers.forEach(noteUnfollowed);
    return draftsOf(layers);
  },
};

export const springCloud: Tool = {
  name: 'Spring Cloud Config',
  files: /^[^.].*\.(?<ending>ya?ml|properties)$/,
  async load(inputs, { platform, version, services }) {
    if (new Set(inputs.map(({ path }) => resolve(dirname(path)))).size > 1)
      tell("warning: these files are in several folders, but only a file's name tells its service");
    const layers = placeLayers(await readLayers(inputs), services);
    if (layers.some(({ service }) => service === platform))
      throw new CliError(
        `${platform} is one of the services; name the platform that they share, such as ${formatId('application', version)}`,
      );
    layers.forEach(noteUnfollowed);
    return draftsOf(layers, formatId(platform, `^${version}`));
  },
};
