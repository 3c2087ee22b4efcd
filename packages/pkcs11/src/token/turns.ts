/** Runs asynchronous tasks one after another. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  /** Starts a task when all earlier ones have ended, well or badly. */
  take<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(task);
    this.#last = result.catch(() => undefined);
    return result;
  }
}
