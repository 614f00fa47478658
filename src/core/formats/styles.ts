// How the paths of an output become the names of variables.

import type { VariableStyle } from '../../wire/names.js';

export interface Style {
  /** One key's part of a name. */
  spell(key: string): string;
  readonly separator: string;
  readonly entersArrays?: boolean;
  /** Whether its names are made to fit a shell, so that none starts with a digit. */
  readonly fitsShells?: boolean;
  /** Whether .NET gets from it just what it would get from the output as a JSON file. */
  readonly isDotnet?: boolean;
}

const WORD_BOUNDARY = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;

const underscored = (key: string) => key.replace(/[^A-Za-z\d]/gu, '_');

export const STYLES: Readonly<Record<VariableStyle, Style>> = {
  upper: {
    spell: (key) => underscored(key).replace(WORD_BOUNDARY, '_').toUpperCase(),
    separator: '_',
    fitsShells: true,
  },
  exact: { spell: (key) => key, separator: '_' },
  dotnet: {
    spell: (key) => key.replaceAll(':', '__'),
    separator: '__',
    entersArrays: true,
    isDotnet: true,
  },
};

/** What `dotnet` means in a file with no dialect named. A shell can source it, but .NET misses a key with a dot. */
export const DOTNET_FOR_SHELLS: Style = {
  spell: underscored,
  separator: '__',
  entersArrays: true,
  fitsShells: true,
};
