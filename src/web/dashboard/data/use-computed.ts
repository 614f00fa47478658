import { startTransition, useEffect, useState } from 'react';

/** The last result of some slow work, which runs again whenever the function is another. */
export function useComputed<Result>(
  compute: () => Promise<Result> | undefined,
): Result | undefined {
  const [result, setResult] = useState<Result>();
  useEffect(() => {
    let isWanted = true;
    compute()?.then((computed) => isWanted && startTransition(() => setResult(computed)));
    return () => {
      isWanted = false;
    };
  }, [compute]);
  return result;
}
