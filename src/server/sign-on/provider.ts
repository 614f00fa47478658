import { LRUCache } from 'lru-cache';
import type { CustomFetch, ServerMetadata } from 'openid-client';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { checkIssuer } from '../../core/kinds/grant.js';
import type { Claims, Person } from '../../core/model/claims.js';
import { callOut, describeStatus, NoAnswer } from '../../registry/outgoing/call-out.js';
import { messageOf, quote } from '../../support/text.js';
import { webUrl } from '../../support/urls.js';
import { personOf } from './person.js';

export interface SignOnOptions {
  readonly oidcIssuer?: string;
  readonly oidcClientId?: string;
  readonly oidcClientSecret?: string;
  /** By default `openid email profile`, and `groups` if the provider lists that. */
  readonly oidcScope?: string;
  /** Where people's browsers find this server. */
  readonly publicUrl?: string;
  /** Whom someone with no grant is told to ask. */
  readonly contact?: string;
}

/** What ties a callback to the browser that began the sign-in. */
export interface Attempt {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
}

const TIMEOUT_MS = 10_000;
const MOST_BYTES = 2 * 2 ** 20;
const DISCOVERY_MS = 10 * 60 * 1000;

/** An OpenID Connect provider, by the code flow with PKCE. It is first contacted when someone signs in. */
export class Provider {
  /** With a slash at the end. */
  readonly root: URL;
  readonly contact: string;
  readonly #issuer: string;
  readonly #clientId: string;
  readonly #secret: string;
  readonly #discovered = new LRUCache<string, ServerMetadata>({
    max: 1,
    ttl: DISCOVERY_MS,
    fetchMethod: () => this.#discover(),
  });

  /** Nothing if sign-on is not wanted. */
  static of(options: SignOnOptions): Provider | undefined {
    return (options.oidcIssuer ?? options.oidcClientId) === undefined
      ? undefined
      : new Provider(options);
  }

  private constructor(private readonly options: SignOnOptions) {
    const { oidcIssuer, oidcClientId, oidcClientSecret, publicUrl } = options;
    if (!oidcIssuer || !oidcClientId || !oidcClientSecret || !publicUrl) {
      const missing = Object.entries({
        '--oidc-issuer': oidcIssuer,
        '--oidc-client-id': oidcClientId,
        '--public-url': publicUrl,
        STEMMA_OIDC_CLIENT_SECRET: oidcClientSecret,
      }).flatMap(([name, value]) => (value ? [] : name));
      throw invalidRequest(`sign-on needs ${missing.join(' and ')} too`);
    }
    checkIssuer(oidcIssuer);
    const root = webUrl(publicUrl.replace(/\/?$/, '/'));
    if (!root || root.search || root.hash || root.pathname.includes(';'))
      throw invalidRequest(
        `${quote(publicUrl)} is not a public URL such as https://config.example.com`,
      );
    this.root = root;
    this.#issuer = oidcIssuer;
    this.#clientId = oidcClientId;
    this.#secret = oidcClientSecret;
    this.contact = options.contact ?? 'an admin of this Stemma';
  }

  get #callback(): URL {
    return new URL('auth/callback', this.root);
  }

  /**
   * Where to send the browser.
   *
   * @param asksWho Whether the provider is to ask again who it is, though it may still know.
   */
  async begin(asksWho = false): Promise<{ url: URL; attempt: Attempt }> {
    const client = await import('openid-client');
    const attempt = {
      state: client.randomState(),
      nonce: client.randomNonce(),
      verifier: client.randomPKCECodeVerifier(),
    };
    const configuration = await this.#configure('client_secret_basic');
    const hasGroups = configuration.serverMetadata().scopes_supported?.includes('groups');
    // Every provider must take `login`, but some refuse `select_account`.
    const prompts = [configuration.serverMetadata().prompt_values_supported].flat();
    const prompt = prompts.includes('select_account') ? 'select_account' : 'login';
    const url = client.buildAuthorizationUrl(configuration, {
      ...(asksWho && { prompt }),
      redirect_uri: this.#callback.href,
      scope: this.options.oidcScope ?? `openid email profile${hasGroups ? ' groups' : ''}`,
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
    });
    return { url, attempt };
  }

  /** @param query Of the callback, as it came. */
  async finish(query: string, { state, nonce, verifier }: Attempt): Promise<Person> {
    const client = await import('openid-client');
    const checks = {
      expectedState: state,
      expectedNonce: nonce,
      pkceCodeVerifier: verifier,
      idTokenExpected: true,
    };
    const redeem = async (method: AuthMethod) => {
      const configuration = await this.#configure(method);
      const callback = new URL(query, this.#callback);
      const tokens = await client.authorizationCodeGrant(configuration, callback, checks);
      return { configuration, tokens };
    };
    // Only the provider knows which way this client was registered. A refusal leaves the code unspent.
    const { configuration, tokens } = await redeem('client_secret_basic')
      .catch((error) =>
        error?.status === 401 || error?.error === 'invalid_client'
          ? redeem('client_secret_post')
          : Promise.reject(error),
      )
      .catch((error: unknown) => Promise.reject(explained(error, 'the provider')));

    const claims = tokens.claims() as Claims & { iss: string; sub: string };
    if (configuration.serverMetadata().userinfo_endpoint === undefined) return personOf(claims, {});
    const userInfo = await client
      .fetchUserInfo(configuration, tokens.access_token, claims.sub)
      .catch((error: unknown) => Promise.reject(explained(error, "the provider's UserInfo")));
    return personOf(claims, userInfo);
  }

  /** A new one each time, which fetches the provider's keys anew, so that a rotation never locks anyone out. */
  async #configure(method: AuthMethod) {
    const client = await import('openid-client');
    const metadata = (await this.#discovered.fetch('')) as ServerMetadata;
    const authenticate =
      method === 'client_secret_basic' ? client.ClientSecretBasic : client.ClientSecretPost;
    const configuration = new client.Configuration(
      metadata,
      this.#clientId,
      undefined,
      authenticate(this.#secret),
    );
    configuration[client.customFetch] = fetchOut;
    if (this.#issuer.startsWith('http:')) client.allowInsecureRequests(configuration);
    client.enableNonRepudiationChecks(configuration);
    return configuration;
  }

  async #discover(): Promise<ServerMetadata> {
    const client = await import('openid-client');
    const options = {
      [client.customFetch]: fetchOut,
      execute: this.#issuer.startsWith('http:') ? [client.allowInsecureRequests] : [],
    };
    try {
      return (
        await client.discovery(new URL(this.#issuer), this.#clientId, undefined, undefined, options)
      ).serverMetadata() as ServerMetadata;
    } catch (error) {
      throw outOfReach(error);
    }
  }
}

type AuthMethod = 'client_secret_basic' | 'client_secret_post';

/** The library's requests go the way that all of ours do. */
const fetchOut: CustomFetch = async (url, { method, headers, body }) => {
  const answer = await callOut(new URL(url), {
    method,
    headers,
    body: body?.toString(),
    timeoutMs: TIMEOUT_MS,
    mostBytes: MOST_BYTES,
    privateFlag: undefined,
  });
  return new Response(answer.text || null, answer);
};

function outOfReach(error: unknown): StemmaError {
  const { cause } = Object(error);
  const reason =
    cause instanceof Response && !cause.ok
      ? describeStatus(cause.status)
      : messageOf(cause instanceof NoAnswer ? cause : error);
  return new StemmaError(
    'unavailable',
    `the sign-on provider cannot be reached, or is not set up as one: ${reason}`,
    undefined,
    { cause: error },
  );
}

/** @param who What was being asked. */
function explained(error: unknown, who: string): StemmaError {
  if (error instanceof StemmaError) return error;
  const { cause, error: word, error_description: text, status = cause?.status } = Object(error);
  if (cause instanceof NoAnswer || status >= 500) return outOfReach(error);
  if (word) return invalidRequest(`${who} says ${quote(text ?? word)}`);
  if (status >= 300) return invalidRequest(`${who} answered ${status}`);
  return invalidRequest(
    `${who}'s answer is not valid: ${messageOf(cause instanceof Error ? cause : error)}`,
  );
}
