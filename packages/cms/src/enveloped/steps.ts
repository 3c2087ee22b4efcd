/** A call to a provider, in both of its forms. */
interface Call {
  now(): unknown;
  later(): Promise<unknown>;
}

/** Work that is written once, and runs with synchronous calls or with asynchronous ones. */
export type Steps<Result> = Generator<Call, Result, unknown>;

/** Makes a call in whichever form the work is being run. */
export function* call<Result>(now: () => Result, later: () => Promise<Result>): Steps<Result> {
  return (yield { now, later }) as Result;
}

/** Gives a result that is already at hand. */
export function done<Result>(result: Result): Steps<Result> {
  return call(
    () => result,
    async () => result,
  );
}

/** Runs work with the synchronous form of each call. */
export function runNow<Result>(steps: Steps<Result>): Result {
  for (let step = steps.next(); ;) {
    if (step.done) return step.value;
    let result;
    try {
      result = step.value.now();
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }
}

/** Runs work with the asynchronous form of each call. */
export async function runLater<Result>(steps: Steps<Result>): Promise<Result> {
  let step = steps.next();
  while (!step.done) {
    const { later } = step.value;
    step = await (async () => later())().then(
      (result) => steps.next(result),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value;
}
