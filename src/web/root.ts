// Every built script is in assets/. The page's own address would not do: a proxy's prefix can look
// like one of our routes.
const root = new URL(/* @vite-ignore */ '..', import.meta.url);

/** Where the browser finds this server: `/`, or a proxy's prefix such as `/config/`. */
export const ROOT_PATH = root.pathname;

/** The same as a whole URL, with no slash at the end. */
export const SERVER_URL = root.href.slice(0, -1);

/** The server never sees the prefix, so a request that sets or clears the cookie must name it. */
export const ROOT_HEADER = { 'stemma-root': ROOT_PATH };

export const ICON_URL = `${SERVER_URL}/assets/icon.svg`;
