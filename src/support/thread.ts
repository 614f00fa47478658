import { parentPort, Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from './package.js';
import { messageOf } from './text.js';

/** An object's methods, as they look from another thread. */
export type Calls<Service> = <Name extends keyof Service>(
  name: Name,
  ...args: Service[Name] extends (...args: infer Args) => unknown ? Args : never
) => Promise<Service[Name] extends (...args: never) => infer Result ? Result : never>;

/** A class does not survive the crossing, so an error goes by its name and message. */
type Reply = { readonly result: unknown } | { readonly name: string; readonly message: string };

/** A thread for work that cannot pause. It keeps the process alive only while it has some. */
export class Thread<Service> {
  #worker: Worker | undefined;
  /** In the order of the calls, which is also that of the replies. */
  readonly #pending: { resolve(result: never): void; reject(error: Error): void }[] = [];

  /** @param module Below `dist`; it calls `answerCalls`. */
  constructor(private readonly module: string) {}

  readonly call: Calls<Service> = (name, ...args) =>
    new Promise((resolve, reject) => {
      this.#worker ??= this.#start();
      this.#worker.postMessage([name, args]);
      this.#worker.ref();
      this.#pending.push({ resolve, reject });
    });

  async stop(): Promise<void> {
    await this.#worker?.terminate();
  }

  #start(): Worker {
    // With no flags of the parent's: some, such as --input-type, would stop a worker from starting.
    const worker = new Worker(new URL(`dist/${this.module}`, PACKAGE_ROOT), { execArgv: [] });
    let failure = new Error('the thread has stopped');
    worker.on('message', (reply: Reply) => {
      const call = this.#pending.shift();
      if (this.#pending.length === 0) worker.unref();
      if ('result' in reply) call?.resolve(reply.result as never);
      else call?.reject(Object.assign(new Error(reply.message), { name: reply.name }));
    });
    worker.on('error', (error) => {
      failure = error;
    });
    return worker.on('exit', () => {
      this.#worker = undefined;
      for (const { reject } of this.#pending.splice(0)) reject(failure);
    });
  }
}

/** The thread's side. The methods must not be asynchronous. */
export function answerCalls(service: object): void {
  parentPort?.on('message', ([name, args]: [string, unknown[]]) => {
    try {
      parentPort?.postMessage({ result: Reflect.apply(Reflect.get(service, name), service, args) });
    } catch (error) {
      parentPort?.postMessage({ name: (error as Error).name, message: messageOf(error) });
    }
  });
}
