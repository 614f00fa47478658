// The last step of a read: it is counted and, if it names a reader, noted in the list of readers.

import type { FastifyReply } from 'fastify';
import type { Connection } from '../../registry/readers/connection.js';
import type { Delivery } from '../../registry/readers/delivery.js';
import type { Credentials, Visitor } from '../../registry/readers/reader.js';
import type { Readers } from '../../registry/readers/readers.js';
import type { View } from '../../registry/views/views.js';
import type { NotingQuery } from '../../wire/documents.js';
import type { AllowedRead } from '../access/authorize.js';
import type { Caller } from '../access/caller.js';
import type { Gate } from '../access/gate.js';
import type { Asker, Selected } from './select.js';

/** Tells a reader that gave an instance that its reports are wanted. */
export const NOTED = 'stemma-noted';

const IN_OPEN_MODE: Credentials = { mayWrite: false };

/** What a read says of who makes it. */
type Said = Omit<Asker, 'bucket'> & { readonly instance?: string };

export class Notes {
  readonly #credentials = new WeakMap<Caller, Credentials>();

  constructor(
    private readonly readers: Readers,
    private readonly gate: Gate,
  ) {}

  /** None for the public, who could make up readers at will. */
  credentialsOf(caller: Caller): Credentials | undefined {
    if (this.gate.isOpen) return IN_OPEN_MODE;
    if (caller.isPublic) return undefined;
    let credentials = this.#credentials.get(caller);
    if (!credentials) {
      credentials = { token: caller.identity.name, mayWrite: caller.writesSomething };
      this.#credentials.set(caller, credentials);
    }
    return credentials;
  }

  deliveryOf(selected: Selected, view: View, etag: string, innerEtag?: string): Delivery {
    const { target, reveals } = selected.read;
    return this.readers.deliveries.of(target, selected, view, etag, innerEtag, reveals);
  }

  /** Whoever is shown a value is noted: people too, and those who only look. */
  noteShown({ revealing }: View, caller: Caller): void {
    if (revealing) this.readers.reveals.note(revealing.secrets, caller.actor.name);
  }

  /** Gives whether the reader is to report. */
  note(delivery: Delivery, caller: Caller, said: Said): boolean {
    if (isPerson(caller)) return false;
    const visitor = this.#visitorOf(caller, said);
    this.readers.note(delivery, visitor);
    return visitor?.instance !== undefined && delivery.referenceKey !== undefined;
  }

  /** For a route that is about to send a body. */
  answer(
    reply: FastifyReply,
    selected: Selected,
    view: View,
    { etag, innerEtag }: { readonly etag: string; readonly innerEtag?: string },
  ): void {
    const { read } = selected;
    this.noteShown(view, read.caller);
    if (!isByApp(reply, read)) return;
    const { instance } = reply.request.query as NotingQuery;
    const delivery = this.deliveryOf(selected, view, etag, innerEtag);
    if (this.note(delivery, read.caller, { ...read.target, instance })) reply.header(NOTED, 'true');
  }

  /** For a route that holds a read open. */
  connect(
    reply: FastifyReply,
    read: AllowedRead,
    kind: 'stream' | 'wait',
    end: () => void,
  ): Connection | undefined {
    if (!isByApp(reply, read)) return undefined;
    const { instance } = reply.request.query as NotingQuery;
    const visitor = this.#visitorOf(read.caller, { ...read.target, instance });
    if (visitor?.instance !== undefined) reply.header(NOTED, 'true');
    return this.readers.connect(kind, visitor, end);
  }

  #visitorOf(caller: Caller, { reader: name, instance, context }: Said): Visitor | undefined {
    if (name === undefined) return undefined;
    const credentials = this.credentialsOf(caller);
    return credentials && { name, instance: instance || undefined, context, credentials };
  }
}

/** Only the dashboard and the API page have sessions. */
function isPerson({ identity }: Caller): boolean {
  return identity.sessionOf !== undefined;
}

function isByApp({ request }: FastifyReply, { target, caller }: AllowedRead): boolean {
  const isCurrent = target.at === undefined && target.proposal === undefined;
  const isLooking = request.method === 'HEAD' || (request.query as NotingQuery).inspect === true;
  return isCurrent && !isLooking && !isPerson(caller);
}
