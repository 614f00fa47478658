import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { onTestFinished } from 'vitest';
import { caller } from './http.js';
import { requireDeclaredShape } from './shapes.js';

/** A loopback server for the length of a test. */
export async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** An issuer that signs whatever a test asks for, wrong things too. A code is the claims of its ID token. */
export async function startIssuer() {
  const issuer = { requests: [], isDown: false, userInfo: {}, takesBasic: true };
  let key = null;
  issuer.rotate = async () => {
    key = { kid: `key-${Math.random()}`, ...(await generateKeyPair('RS256')) };
  };
  await issuer.rotate();
  issuer.sign = (claims, { privateKey } = key) => {
    const now = Math.floor(Date.now() / 1000);
    return new SignJWT({
      iss: issuer.url,
      aud: 'stemma',
      sub: 'someone',
      iat: now,
      exp: now + 600,
      ...claims,
    })
      .setProtectedHeader({ alg: 'RS256', kid: key.kid })
      .sign(privateKey);
  };

  const answers = {
    '/.well-known/openid-configuration': () => ({
      issuer: issuer.url,
      ...Object.fromEntries(
        ['authorization', 'token', 'userinfo'].map((name) => [
          `${name}_endpoint`,
          `${issuer.url}/${name}`,
        ]),
      ),
      jwks_uri: `${issuer.url}/keys`,
      ...issuer.discovery,
    }),
    '/keys': async () => ({ keys: [{ ...(await exportJWK(key.publicKey)), kid: key.kid }] }),
    async '/token'(request) {
      const form = new URLSearchParams(await text(request));
      issuer.verifier = form.get('code_verifier');
      if (form.has('client_secret') === issuer.takesBasic) return { error: 'invalid_client' };
      const claims = JSON.parse(form.get('code'));
      return {
        token_type: 'Bearer',
        access_token: claims.sub,
        id_token: await issuer.sign(claims, issuer.forgery),
      };
    },
    '/userinfo': ({ headers }) => ({
      sub: headers.authorization.slice('Bearer '.length),
      ...issuer.userInfo,
    }),
  };
  issuer.answer = async (request, response) => {
    issuer.requests.push(request.url);
    if (issuer.isDown) return void request.socket.destroy();
    const body = await answers[request.url](request);
    response
      .writeHead(body.error ? 401 : 200, { 'content-type': 'application/json' })
      .end(JSON.stringify(body));
  };
  issuer.url = await listen(issuer.answer);
  issuer.options = {
    oidcIssuer: issuer.url,
    oidcClientId: 'stemma',
    oidcClientSecret: 'shh',
    publicUrl: 'https://config.example/sub',
  };
  return issuer;
}

/** Goes through the sign-in as a browser would, and gives the last page. `finishAt` may be another server. */
export async function signOn(
  api,
  claims,
  { next = '/', finishAt = api, tamper = (parts) => parts } = {},
) {
  const login = await caller(api.url).get(`/auth/login?${new URLSearchParams({ next })}`);
  const asked = Object.fromEntries(new URL(login.headers.location).searchParams);
  const { cookie, ...query } = tamper({
    cookie: login.headers['set-cookie'][0].split(';')[0],
    state: asked.state,
    code: JSON.stringify({ nonce: asked.nonce, sub: 'ana', ...claims }),
  });
  const page = await caller(finishAt.url).get(`/auth/callback?${new URLSearchParams(query)}`, {
    cookie,
  });
  const session = page.headers['set-cookie']?.find((each) => each.startsWith('stemma_session='));
  const headers = { cookie: session?.split(';')[0] ?? '', 'sec-fetch-site': 'same-origin' };
  return { ...caller(finishAt.url, headers, requireDeclaredShape), page, asked, login, session };
}
