import { messageOf } from '@anycurve/internal/arguments';
import { Pkcs11Error } from '../errors.ts';
import { koffi, type Ulong } from './native.ts';
import { structType } from './layout.ts';

const U = 'ulong';
const P = 'void *';

/** The place of each function in CK_FUNCTION_LIST, and its parameters. All return a CK_RV. */
export const FUNCTIONS = {
  C_Initialize: [0, P],
  C_Finalize: [1, P],
  C_GetInfo: [2, P],
  C_GetSlotList: [4, 'uint8', P, P],
  C_GetSlotInfo: [5, U, P],
  C_GetTokenInfo: [6, U, P],
  C_GetMechanismList: [7, U, P, P],
  C_OpenSession: [12, U, U, P, P, P],
  C_CloseSession: [13, U],
  C_GetSessionInfo: [15, U, P],
  C_Login: [18, U, U, P, U],
  C_Logout: [19, U],
  C_CreateObject: [20, U, P, U, P],
  C_DestroyObject: [22, U, U],
  C_GetAttributeValue: [24, U, U, P, U],
  C_FindObjectsInit: [26, U, P, U],
  C_FindObjects: [27, U, P, U, P],
  C_FindObjectsFinal: [28, U],
  C_EncryptInit: [29, U, P, U],
  C_Encrypt: [30, U, P, U, P, P],
  C_DecryptInit: [33, U, P, U],
  C_Decrypt: [34, U, P, U, P, P],
  C_SignInit: [42, U, P, U],
  C_Sign: [43, U, P, U, P, P],
  C_VerifyInit: [48, U, P, U],
  C_Verify: [49, U, P, U, P, U],
  C_GenerateKeyPair: [59, U, P, P, U, P, U, P, P],
  C_DeriveKey: [62, U, P, U, P, U, P],
  C_GenerateRandom: [64, U, P, U],
} as const;

/** How many functions the list has had since version 2.01. */
const FUNCTION_COUNT = 68;

/** The name of a function that this package calls. */
export type FunctionName = keyof typeof FUNCTIONS;

/** An argument of such a function. */
export type Argument = Ulong | ArrayBufferView | null;

/** A C function, and its twin that runs on one of Node's worker threads. */
export interface NativeFunction {
  (...args: Argument[]): number;
  async(...args: [...Argument[], (error: unknown, value: number) => void]): void;
}

/** The functions of one module. */
export type FunctionList = Record<FunctionName, NativeFunction>;

/** A shared library that has been loaded. */
export interface LoadedModule {
  readonly functions: FunctionList;
  /** The address of its C_Initialize. Files that share it, as links and thin wrappers do, are one module. */
  readonly identity: bigint;
}

/**
 * koffi unloads a library once its handle is collected, even while we hold pointers into it. A module stays for good,
 * since many leave threads or exit handlers behind that would outlive their code.
 */
const keptLoaded: unknown[] = [];

/** Loads a shared library, and asks it for its functions. */
export function loadModule(path: string): LoadedModule {
  try {
    return readFunctionList(path);
  } catch (cause) {
    const message = `${path} cannot be loaded as a PKCS#11 module: ${messageOf(cause)}`;
    throw new Pkcs11Error('MODULE_FAILED', message, { returnValue: 'CKR_LIBRARY_LOAD_FAILED', cause });
  }
}

function readFunctionList(path: string): LoadedModule {
  const { array, decode, load, out, proto } = koffi();
  // Node exports its own OpenSSL. Bound deeply, a module gets the one that it was built for, and leaves Node's alone.
  const library = load(path, { deep: true });
  const address: [bigint | null] = [null];
  const value = library.func('C_GetFunctionList', U, [out('void **')])(address);
  if (value !== 0 || !address[0]) throw new Error('C_GetFunctionList gave no list');
  const layout = structType([
    ['version', array('uint8', 2)],
    ['pointers', array(P, FUNCTION_COUNT)],
  ]);
  const { pointers } = decode(address[0], layout);
  const entries = Object.entries(FUNCTIONS).map(([name, [place, ...parameters]]) => {
    if (!pointers[place]) throw new Error(`it has no ${name}`);
    return [name, decode(pointers[place], proto(U, parameters))];
  });
  keptLoaded.push(library);
  return { functions: Object.fromEntries(entries), identity: pointers[FUNCTIONS.C_Initialize[0]] };
}
