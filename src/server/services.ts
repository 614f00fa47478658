import type { Engine } from '../registry/commits/engine.js';
import type { Proposals } from '../registry/proposals/proposals.js';
import type { Readers } from '../registry/readers/readers.js';
import type { Gate } from './access/gate.js';
import type { TokenUses } from './access/token-uses.js';
import type { CatchingUp } from './catching-up.js';
import type { Metrics } from './metrics.js';
import type { Notes } from './reads/notes.js';
import type { ResponseCache } from './reads/response-cache.js';
import type { Reads } from './reads/select.js';
import type { Shortcut } from './reads/shortcut.js';
import type { Provider } from './sign-on/provider.js';
import type { WatchHub } from './watch/hub.js';
import type { WebhookSender } from './webhooks/sender.js';

/** What the routes work with. */
export interface Services {
  readonly engine: Engine;
  readonly gate: Gate;
  readonly provider: Provider | undefined;
  readonly webhookSender: WebhookSender;
  readonly checksAllowPrivate: boolean;
  readonly tokenUses: TokenUses;
  readonly reads: Reads;
  readonly readers: Readers;
  readonly notes: Notes;
  readonly catchingUp: CatchingUp;
  readonly proposals: Proposals;
  readonly responses: ResponseCache;
  readonly shortcut: Shortcut;
  readonly watches: WatchHub;
  readonly metrics: Metrics;
}
