// The least that a program must do to sign with a token: two calls through koffi, with everything laid out beforehand.
import type { TokenInfo } from '@anycurve/pkcs11';
import koffi from 'koffi';

const CKF_SERIAL_SESSION = 4;
const CKA_CLASS = 0;
const CKA_TOKEN = 1;
const CKO_PRIVATE_KEY = 3;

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
  const bind = (place: number, ...types: string[]): ((...args: unknown[]) => void) => {
    const native = koffi.decode(pointers[place], koffi.proto(U, types));
    return (...args) => {
      const value = native(...args);
      if (value !== 0) throw new Error(`function ${place} returned 0x${value.toString(16)}`);
    };
  };
  const [signInit, sign] = [bind(42, U, P, U), bind(43, U, P, U, P, P)];

  // A CK_ULONG is as wide as a pointer on the systems that the tokens here run on, so a struct is a row of words.
  const held: unknown[] = [library];
  const words = (...values: (number | ArrayBufferView)[]): BigUint64Array => {
    held.push(values);
    return BigUint64Array.from(values, (value) => (typeof value === 'number' ? BigInt(value) : koffi.address(value)));
  };
  const [opened, found, length] = [words(0), words(0), words(0)];
  bind(12, U, U, P, P, P)(BigInt(token.slotId), CKF_SERIAL_SESSION, null, null, opened);
  const session = Number(opened[0]);
  bind(
    26,
    U,
    P,
    U,
  )(session, words(CKA_CLASS, words(CKO_PRIVATE_KEY), 8, CKA_TOKEN, Uint8Array.of(Number(isStored)), 1), 2);
  bind(27, U, P, U, P)(session, found, 1, length);
  bind(28, U)(session);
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
      bind(13, U)(session);
      held.length = 0;
    },
  };
}
