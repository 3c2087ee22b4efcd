import type { Failure, Jobs, Reply } from '../protocol.ts';

/** The bundled worker, which the build puts in. */
declare const WORKER_SOURCE: string;
declare const trustedTypes:
  | { createPolicy(name: string, rules: { createScriptURL(): string }): { createScriptURL(input: ''): string } }
  | undefined;

/** A worker that comes from a blob is held to the page's policy. One from a file would have none. */
const WORKER_URL = trusted(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' })));

function trusted(url: string): string {
  if (typeof trustedTypes === 'undefined') return url;
  return trustedTypes.createPolicy('worker', { createScriptURL: () => url }).createScriptURL('');
}

/** A job that failed, with the code of the package's error if it had one. */
export class JobError extends Error {
  readonly code: string | undefined;

  constructor({ message, code }: Failure) {
    super(message);
    this.code = code;
  }
}

/**
 * Runs a job in a worker of its own, a step for each call of `next`. The worker, and every secret in it, ends with
 * the job. Once `signal` is aborted there are no more steps.
 */
export async function* runJob<Name extends keyof Jobs>(
  name: Name,
  input: Jobs[Name]['input'],
  signal: AbortSignal,
): AsyncGenerator<Jobs[Name]['step'], void> {
  const worker = new Worker(WORKER_URL);
  let settle: (reply: Reply<Jobs[Name]['step']>) => void;
  worker.onmessage = ({ data }) => settle(data);
  worker.onerror = ({ message }) => settle({ failure: { message: message || 'the browser did not start the worker' } });
  signal.onabort = () => {
    worker.terminate();
    settle({ done: true, value: undefined });
  };
  try {
    while (!signal.aborted) {
      const reply = await new Promise<Reply<Jobs[Name]['step']>>((resolve) => {
        settle = resolve;
        worker.postMessage({ name, input });
      });
      if ('failure' in reply) throw new JobError(reply.failure);
      if (reply.done) return;
      yield reply.value;
    }
  } finally {
    worker.terminate();
  }
}

/** Gives a function that aborts the signal that it gave last, and gives a new one. */
export function oneAtATime(): () => AbortSignal {
  let current: AbortController | undefined;
  return () => {
    current?.abort();
    current = new AbortController();
    return current.signal;
  };
}
