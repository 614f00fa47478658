import { Http } from '../../../client/http.js';
import { ROOT_HEADER, SERVER_URL } from '../../root.js';

/** Exchanges a token for a cookie. */
export async function startSession(token: string): Promise<void> {
  await new Http(SERVER_URL, token).json('POST', '-/session', { headers: ROOT_HEADER });
}

export async function endSession(): Promise<void> {
  await new Http(SERVER_URL).json('DELETE', '-/session', { headers: ROOT_HEADER });
}
