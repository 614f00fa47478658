// In a Spring Cloud Config repository, `shop-admin.yml` can be a service, or a profile of `shop`.

import { basename } from 'node:path';
import { CliError } from '../../terminal.js';
import type { Layer } from './layers.js';

const SHARED = 'application';

/**
 * Gives each layer the service and the profile that its file is named for.
 *
 * @param given The names of the services, if the user gave them.
 */
export function placeLayers(layers: readonly Layer[], given?: readonly string[]): Layer[] {
  const services = [SHARED, ...(given ?? guessServices(layers))];
  return layers.map((layer) => {
    const stem = stemOf(layer);
    const service = services.includes(stem) ? stem : ownerOf(stem, services);
    if (service === undefined)
      throw new CliError(`${layer.input.path} belongs to none of the --services; add its name`);
    const profile = stem.slice(service.length + 1) || undefined;
    return { ...layer, service: service === SHARED ? undefined : service, profile };
  });
}

function guessServices(layers: readonly Layer[]): string[] {
  const stems = [...new Set([SHARED, ...layers.map(stemOf)])];
  const roots = stems.filter((stem) => ownerOf(stem, stems) === undefined);
  const suffixOf = (stem: string) => stem.slice((ownerOf(stem, roots) ?? stem).length + 1);
  const suffixes = stems.map(suffixOf);
  const sure = new Set([
    ...layers.flatMap(({ conditions }) => conditions.flatMap(({ profiles }) => profiles)),
    ...stems.filter((stem) => ownerOf(stem, roots) === SHARED).map(suffixOf),
    ...suffixes.filter((suffix, index) => suffixes.indexOf(suffix) !== index),
  ]);

  for (const layer of layers) {
    const stem = stemOf(layer);
    if (roots.includes(stem) || sure.has(suffixOf(stem))) continue;
    const reading = `the profile ${suffixOf(stem)} of ${ownerOf(stem, roots)}`;
    const looksLikeService =
      layer.settings.get('spring.application.name')?.value === stem ||
      stems.some((other) => other.startsWith(`${stem}-`));
    if (looksLikeService)
      throw new CliError(
        `${layer.input.path} could be a service, or ${reading}; name all services with --services`,
      );
    layer.input.note(`it is taken for ${reading}; if it is a service, use --services`);
  }

  // A service need not have a file without a profile.
  const profiles = [...sure, ...suffixes].filter(Boolean).sort((a, b) => b.length - a.length);
  return roots.map((stem) => {
    const profile = profiles.find((name) => stem.endsWith(`-${name}`));
    return profile === undefined ? stem : stem.slice(0, -profile.length - 1);
  });
}

function stemOf({ input }: Layer): string {
  return basename(input.path, `.${input.ending}`);
}

/** The longest name after which a hyphen and a profile follow. */
function ownerOf(stem: string, names: readonly string[]): string | undefined {
  return names.filter((name) => stem.startsWith(`${name}-`)).sort((a, b) => b.length - a.length)[0];
}
