import { useEffect, useState } from 'react';
import { SERVER_URL } from '../../root.js';
import { refreshAll, refreshSession } from './queries.js';

const RETRY_MS = 2000;
/** A busy store commits faster than pages can be read again. */
const LEAST_GAP_MS = 250;

export interface Live {
  readonly revision?: number;
  readonly isLost: boolean;
}

/** Follows the store's revision, and refreshes the page's data when it moves. */
export function useLive(isSignedIn: boolean): Live {
  const [live, setLive] = useState<Live>({ isLost: false });

  useEffect(() => {
    if (!isSignedIn) return undefined;
    const refresh = oneAtATime(refreshAll);
    let source: EventSource | undefined;
    let retry: number | undefined;

    function disconnect(): void {
      clearTimeout(retry);
      source?.close();
    }

    function connect(): void {
      disconnect();
      // A browser allows one server six connections over all tabs, so hidden tabs give theirs up.
      if (document.hidden) return;
      source = new EventSource(`${SERVER_URL}/api/-/watch`);
      source.addEventListener('revision', ({ data }) => {
        setLive({ revision: JSON.parse(data).revision, isLost: false });
        refresh();
      });
      source.addEventListener('error', () => {
        disconnect();
        setLive((last) => ({ ...last, isLost: true }));
        refreshSession();
        retry = setTimeout(connect, RETRY_MS);
      });
    }

    connect();
    document.addEventListener('visibilitychange', connect);
    return () => {
      document.removeEventListener('visibilitychange', connect);
      disconnect();
    };
  }, [isSignedIn]);

  return live;
}

function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await work();
      await new Promise((resume) => setTimeout(resume, LEAST_GAP_MS));
    }
    isRunning = false;
  };
}
