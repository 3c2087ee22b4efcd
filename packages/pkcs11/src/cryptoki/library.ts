import { utf8 } from '../bytes.ts';
import { Pkcs11Error } from '../errors.ts';
import { CKF } from './constants.ts';
import { type FunctionList, loadFunctions } from './functions.ts';
import { CKR, returnValueName } from './return-values.ts';
import type { Call, Steps } from './steps.ts';
import { CK_C_INITIALIZE_ARGS } from './structs.ts';

/** A module has one state for the whole process, so all its users share one `Library`. */
const libraries = new Map<string, Library>();

/** Holds the buffers of calls that are running on other threads, out of the garbage collector's reach. */
const running = new Set<Call>();

/** koffi throws beyond 256 calls at once in a process. Half of them are left to its other users. */
const MAX_RUNNING = 128;

/** Starts each of the calls beyond that, oldest first. */
const queued: (() => void)[] = [];

/** An initialised module. */
export class Library {
  readonly path: string;
  /** Whether it may be called from several threads. If not, asynchronous work runs on this one. */
  readonly isThreadSafe: boolean;
  readonly #functions: FunctionList;
  readonly #parameters: string | undefined;
  /** False if other code initialised the module, and so is the one to finalise it. */
  readonly #isOurs: boolean;
  #users = 0;

  private constructor(path: string, parameters: string | undefined) {
    this.path = path;
    this.#functions = loadFunctions(path);
    this.#parameters = parameters;
    let value = this.#initialize(CKF.OS_LOCKING_OK);
    this.isThreadSafe = value === CKR.OK;
    if (value === CKR.CANT_LOCK) value = this.#initialize(0);
    this.#isOurs = value === CKR.OK;
    if (this.#isOurs || value === CKR.CRYPTOKI_ALREADY_INITIALIZED) return;
    const advice =
      value === CKR.ARGUMENTS_BAD ? 'check its module-parameters, which NSS needs' : 'check its configuration';
    throw new Pkcs11Error('MODULE_FAILED', `the module ${path} did not start: ${advice}`, {
      returnValue: returnValueName(value),
      functionName: 'C_Initialize',
    });
  }

  /** Starts the module at a canonical path, or joins its other users. Each call needs its `release`. */
  static acquire(path: string, parameters?: string): Library {
    const library = libraries.get(path) ?? new Library(path, parameters);
    if (parameters !== undefined && parameters !== library.#parameters) {
      const message = `the module ${path} is already open with other parameters: close its providers first`;
      throw new Pkcs11Error('MODULE_FAILED', message, { returnValue: 'CKR_CRYPTOKI_ALREADY_INITIALIZED' });
    }
    libraries.set(path, library);
    return library.retain();
  }

  /** Counts one more user. */
  retain(): this {
    this.#users++;
    return this;
  }

  /** Counts one user less, and shuts the module down after the last. */
  release(): void {
    if (--this.#users > 0) return;
    libraries.delete(this.path);
    if (this.#isOurs) this.invoke(['C_Finalize', null]);
  }

  /** Makes one call, and gives its return value. */
  invoke([name, ...args]: Call): number {
    return this.#functions[name](...args);
  }

  /** Makes one call on another thread. */
  invokeAsync(request: Call): Promise<number> {
    const [name, ...args] = request;
    return new Promise((resolve, reject) => {
      const finish = (error: unknown, value: number): void => {
        running.delete(request);
        if (error) reject(error);
        else resolve(value);
        queued.shift()?.();
      };
      const start = (): void => {
        running.add(request);
        try {
          this.#functions[name].async(...args, finish);
        } catch (error) {
          finish(error, CKR.GENERAL_ERROR);
        }
      };
      if (running.size < MAX_RUNNING) start();
      else queued.push(start);
    });
  }

  /** Runs work on this thread. What a call throws is thrown inside the work, so that it can tidy up. */
  run<Result>(steps: Steps<Result>): Result {
    let step = steps.next();
    while (!step.done) {
      let value: number;
      try {
        value = this.invoke(step.value);
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      step = steps.next(value);
    }
    return step.value;
  }

  /** Runs work with its calls on other threads, if the module allows that. */
  async runAsync<Result>(steps: Steps<Result>): Promise<Result> {
    if (!this.isThreadSafe) return this.run(steps);
    let step = steps.next();
    while (!step.done) {
      step = await this.invokeAsync(step.value).then(
        (value) => steps.next(value),
        (error: unknown) => steps.throw(error),
      );
    }
    return step.value;
  }

  #initialize(flags: number): number {
    const LibraryParameters = this.#parameters === undefined ? undefined : utf8(`${this.#parameters}\0`);
    return this.invoke(['C_Initialize', CK_C_INITIALIZE_ARGS.encode({ flags, LibraryParameters })]);
  }
}
