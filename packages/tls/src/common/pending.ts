/** A value, or the asynchronous work that leads to it. */
export type Eventually<Value> = Value | Pending<Value>;

/**
 * Work that the engine reports as NEED_TASK. Unlike a promise it runs no continuation by itself: `wait` gives the
 * continuation to the engine, which drops it if the connection has ended in the meantime.
 */
export class Pending<Value> {
  readonly wait: () => Promise<() => Eventually<Value>>;

  constructor(wait: () => Promise<() => Eventually<Value>>) {
    this.wait = wait;
  }
}

/** Continues with `next`: at once if the value is there, and otherwise after the task. */
export function andThen<Value, Next>(
  value: Eventually<Value>,
  next: (value: Value) => Eventually<Next>,
): Eventually<Next> {
  if (!(value instanceof Pending)) return next(value);
  return new Pending(async () => {
    const resume = await value.wait();
    return () => andThen(resume(), next);
  });
}

/** Makes a task of work that starts only when the task is run. */
export function defer<Value>(start: () => Promise<Value>): Pending<Value> {
  return new Pending(async () => {
    const value = await start();
    return () => value;
  });
}

/** Makes a task of a callback's result, if that is a promise. */
export function settle<Value>(result: Value | PromiseLike<Value>): Eventually<Value> {
  if (!isPromiseLike(result)) return result;
  const promise = Promise.resolve(result);
  // The task may never be run. If it is, it sees the rejection.
  promise.catch(() => undefined);
  return defer(() => promise);
}

/** Whether a callback's result has to be awaited. */
export function isPromiseLike<Value>(result: Value | PromiseLike<Value>): result is PromiseLike<Value> {
  return typeof (result as PromiseLike<Value> | undefined)?.then === 'function';
}
