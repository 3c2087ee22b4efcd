import { utf8 } from '@anycurve/internal/bytes';
import { Pkcs11Error } from '../errors.ts';
import { CKF } from './constants.ts';
import { type FunctionList, loadModule } from './functions.ts';
import { CKR, returnValueName } from './return-values.ts';
import type { Call, Steps } from './steps.ts';
import { CK_C_INITIALIZE_ARGS } from './structs.ts';

/** A module has one state for the whole process, by whichever path it is reached. */
export interface ModuleState {
  readonly identity: bigint;
  users: number;
  /** How it was started, while it runs. */
  run?: {
    readonly parameters: string | undefined;
    /** False if other code initialised the module, and so is the one to finalise it. */
    readonly isOurs: boolean;
    readonly isThreadSafe: boolean;
  };
}

const libraries = new Map<string, Library>();
const states = new Map<bigint, ModuleState>();

/** Holds the buffers of calls that are running on other threads, out of the garbage collector's reach. */
const running = new Set<Call>();

/** koffi throws beyond 256 calls at once in a process. Half of them are left to its other users. */
const MAX_RUNNING = 128;

/** Starts each of the calls beyond that, oldest first. */
const queued: (() => void)[] = [];

/** A module, as it is reached by one path. */
export class Library {
  readonly path: string;
  readonly state: ModuleState;
  readonly #functions: FunctionList;

  private constructor(path: string) {
    const { functions, identity } = loadModule(path);
    this.path = path;
    this.#functions = functions;
    this.state = states.get(identity) ?? { identity, users: 0 };
    states.set(identity, this.state);
  }

  /** Loads the module at a canonical path, without starting it. */
  static at(path: string): Library {
    const library = libraries.get(path) ?? new Library(path);
    libraries.set(path, library);
    return library;
  }

  /** Whether it may be called from several threads. If not, asynchronous work runs on this one. */
  get isThreadSafe(): boolean {
    return this.state.run?.isThreadSafe === true;
  }

  /** Starts the module, or joins its other users. Each call needs its `release`. */
  acquire(parameters?: string): void {
    this.state.run ??= this.#start(parameters);
    if (parameters !== undefined && parameters !== this.state.run.parameters) {
      const message = `the module ${this.path} is already open with other parameters: close its providers first`;
      throw new Pkcs11Error('MODULE_FAILED', message, { returnValue: 'CKR_CRYPTOKI_ALREADY_INITIALIZED' });
    }
    this.retain();
  }

  /** Counts one more user. */
  retain(): void {
    this.state.users++;
  }

  /** Counts one user less, and shuts the module down after the last. */
  release(): void {
    if (--this.state.users > 0) return;
    if (this.state.run?.isOurs) this.invoke(['C_Finalize', null]);
    this.noteShutdown();
  }

  /** Takes note that the module has been shut down, so that the next `acquire` starts it again. */
  noteShutdown(): void {
    this.state.run = undefined;
  }

  /** Makes one call, and gives its return value. */
  invoke([name, ...args]: Call): number {
    return this.#functions[name](...args);
  }

  /** Makes one call on another thread. It may have to queue, and `mayStart` can then stop it by throwing. */
  invokeAsync(request: Call, mayStart?: () => void): Promise<number> {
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
          mayStart?.();
          this.#functions[name].async(...args, finish);
        } catch (error) {
          // Not at once, or a long queue of such calls would overflow the stack.
          queueMicrotask(() => finish(error, CKR.GENERAL_ERROR));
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
  async runAsync<Result>(steps: Steps<Result>, mayStart?: () => void): Promise<Result> {
    if (!this.isThreadSafe) return this.run(steps);
    let step = steps.next();
    while (!step.done) {
      step = await this.invokeAsync(step.value, mayStart).then(
        (value) => steps.next(value),
        (error: unknown) => steps.throw(error),
      );
    }
    return step.value;
  }

  #start(parameters: string | undefined): NonNullable<ModuleState['run']> {
    const LibraryParameters = parameters === undefined ? undefined : utf8(`${parameters}\0`);
    const initialize = (flags: number): number =>
      this.invoke(['C_Initialize', CK_C_INITIALIZE_ARGS.encode({ flags, LibraryParameters })]);
    let value = initialize(CKF.OS_LOCKING_OK);
    const isThreadSafe = value === CKR.OK;
    if (value === CKR.CANT_LOCK) value = initialize(0);
    const isOurs = value === CKR.OK;
    if (isOurs || value === CKR.CRYPTOKI_ALREADY_INITIALIZED) return { parameters, isOurs, isThreadSafe };
    const advice =
      value === CKR.ARGUMENTS_BAD ? 'check its module-parameters, which NSS needs' : 'check its configuration';
    throw new Pkcs11Error('MODULE_FAILED', `the module ${this.path} did not start: ${advice}`, {
      returnValue: returnValueName(value),
      functionName: 'C_Initialize',
    });
  }
}
