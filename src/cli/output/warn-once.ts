import { tell } from '../terminal.js';

const said = new Set<string>();

/** For what a command that runs for long would otherwise repeat at each change. */
export function warnOnce(message: string): void {
  if (said.size < said.add(message).size) tell(`warning: ${message}`);
}
