import { AdvisoryError } from '../../advisories/input/errors.js';
import { placed } from '../../advisories/input/json-text.js';
import { LockfileError } from '../../advisories/lockfiles/index.js';
import { aboutFile } from '../files.js';
import { CliError } from '../terminal.js';

/** What went wrong so far. One bad file among hundreds should not hide the others' findings. */
export class Problems {
  readonly errors: string[] = [];
  readonly notices: string[] = [];

  /** Does some work on a file. If the file is at fault, records why and gives nothing. */
  async attempt<Result>(
    file: string,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await aboutFile(file, work);
    } catch (error) {
      if (error instanceof CliError) this.errors.push(error.message);
      else if (error instanceof LockfileError || error instanceof AdvisoryError)
        this.errors.push(`${file}: ${error.message}`);
      else throw error;
      return undefined;
    }
  }
}

/** Does some work on JSON text, and gives a refusal its file, line and column. */
export function aboutText<Result>(file: string, text: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof AdvisoryError ? new CliError(`${file}: ${placed(text, error)}`) : error;
  }
}
