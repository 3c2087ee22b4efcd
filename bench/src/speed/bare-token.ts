// The least that a program must do to sign with a token: two calls through koffi, with everything laid out beforehand.
import type { TokenInfo } from '@anycurve/pkcs11';
import koffi from 'koffi';

const CKF_SERIAL_SESSION = 4;
const CKA_CLASS = 0;
const CKA_TOKEN = 1;
const CKO_PRIVATE_KEY = 3;

/** The places of the functions in CK_FUNCTION_LIST, which has 68. */
const PLACES = {
  C_OpenSession: 12,
  C_CloseSession: 13,
  C_FindObjectsInit: 26,
  C_FindObjects: 27,
  C_FindObjectsFinal: 28,
  C_SignInit: 42,
  C_Sign: 43,
};

/** Signs `input` again and again. */
export interface BareSigner {
  sign(): Uint8Array;
  close(): void;
}

/** Uses the one stored, or the one temporary, private key of a token that this process has logged in to. */
export function bareSigner(
  token: TokenInfo,
  isStored: boolean,
  type: number,
  input: Uint8Array,
  parameters: number[],
): BareSigner {
  const library = koffi.load(token.module);
  const list = [null];
  library.func('C_GetFunctionList', 'ulong', [koffi.out('void **')])(list);
  const { pointers } = koffi.decode(list[0], koffi.struct({ version: 'uint16', pointers: koffi.array('void *', 68) }));
  const [U, P] = ['ulong', 'void *'];
  const bind = (name: keyof typeof PLACES, ...types: string[]): ((...args: unknown[]) => void) => {
    const native = koffi.decode(pointers[PLACES[name]], koffi.proto(U, types));
    return (...args) => {
      const value = native(...args);
      if (value !== 0) throw new Error(`${name} returned 0x${value.toString(16)}`);
    };
  };
  const [signInit, sign] = [bind('C_SignInit', U, P, U), bind('C_Sign', U, P, U, P, P)];

  // A CK_ULONG is as wide as a pointer on the systems that the tokens here run on, so a struct is a row of words.
  const held: unknown[] = [library];
  const words = (...values: (number | ArrayBufferView)[]): BigUint64Array => {
    held.push(values);
    return BigUint64Array.from(values, (value) => (typeof value === 'number' ? BigInt(value) : koffi.address(value)));
  };
  const [opened, found, length] = [words(0), words(0), words(0)];
  bind('C_OpenSession', U, U, P, P, P)(BigInt(token.slotId), CKF_SERIAL_SESSION, null, null, opened);
  const session = Number(opened[0]);
  const template = words(CKA_CLASS, words(CKO_PRIVATE_KEY), 8, CKA_TOKEN, Uint8Array.of(Number(isStored)), 1);
  bind('C_FindObjectsInit', U, P, U)(session, template, 2);
  bind('C_FindObjects', U, P, U, P)(session, found, 1, length);
  bind('C_FindObjectsFinal', U)(session);
  const key = Number(found[0]);
  const mechanism = words(type, parameters.length > 0 ? words(...parameters) : 0, 8 * parameters.length);
  const output = new Uint8Array(512);
  return {
    sign() {
      length[0] = 512n;
      signInit(session, mechanism, key);
      sign(session, input, input.length, output, length);
      return output.subarray(0, Number(length[0]));
    },
    close() {
      bind('C_CloseSession', U)(session);
      held.length = 0;
    },
  };
}
