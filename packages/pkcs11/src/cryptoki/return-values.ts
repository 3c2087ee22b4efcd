import { Pkcs11Error, type Pkcs11ErrorCode } from '../errors.ts';

/** Return values. */
export const CKR = {
  OK: 0x000,
  CANCEL: 0x001,
  HOST_MEMORY: 0x002,
  SLOT_ID_INVALID: 0x003,
  GENERAL_ERROR: 0x005,
  FUNCTION_FAILED: 0x006,
  ARGUMENTS_BAD: 0x007,
  NEED_TO_CREATE_THREADS: 0x009,
  CANT_LOCK: 0x00a,
  ATTRIBUTE_READ_ONLY: 0x010,
  ATTRIBUTE_SENSITIVE: 0x011,
  ATTRIBUTE_TYPE_INVALID: 0x012,
  ATTRIBUTE_VALUE_INVALID: 0x013,
  ACTION_PROHIBITED: 0x01b,
  DATA_INVALID: 0x020,
  DATA_LEN_RANGE: 0x021,
  DEVICE_ERROR: 0x030,
  DEVICE_MEMORY: 0x031,
  DEVICE_REMOVED: 0x032,
  ENCRYPTED_DATA_INVALID: 0x040,
  ENCRYPTED_DATA_LEN_RANGE: 0x041,
  AEAD_DECRYPT_FAILED: 0x042,
  FUNCTION_CANCELED: 0x050,
  FUNCTION_NOT_SUPPORTED: 0x054,
  KEY_HANDLE_INVALID: 0x060,
  KEY_SIZE_RANGE: 0x062,
  KEY_TYPE_INCONSISTENT: 0x063,
  KEY_FUNCTION_NOT_PERMITTED: 0x068,
  KEY_UNEXTRACTABLE: 0x06a,
  MECHANISM_INVALID: 0x070,
  MECHANISM_PARAM_INVALID: 0x071,
  OBJECT_HANDLE_INVALID: 0x082,
  OPERATION_ACTIVE: 0x090,
  OPERATION_NOT_INITIALIZED: 0x091,
  PIN_INCORRECT: 0x0a0,
  PIN_INVALID: 0x0a1,
  PIN_LEN_RANGE: 0x0a2,
  PIN_EXPIRED: 0x0a3,
  PIN_LOCKED: 0x0a4,
  SESSION_CLOSED: 0x0b0,
  SESSION_COUNT: 0x0b1,
  SESSION_HANDLE_INVALID: 0x0b3,
  SESSION_READ_ONLY: 0x0b5,
  SESSION_EXISTS: 0x0b6,
  SESSION_READ_ONLY_EXISTS: 0x0b7,
  SESSION_READ_WRITE_SO_EXISTS: 0x0b8,
  SIGNATURE_INVALID: 0x0c0,
  SIGNATURE_LEN_RANGE: 0x0c1,
  TEMPLATE_INCOMPLETE: 0x0d0,
  TEMPLATE_INCONSISTENT: 0x0d1,
  TOKEN_NOT_PRESENT: 0x0e0,
  TOKEN_NOT_RECOGNIZED: 0x0e1,
  TOKEN_WRITE_PROTECTED: 0x0e2,
  USER_ALREADY_LOGGED_IN: 0x100,
  USER_NOT_LOGGED_IN: 0x101,
  USER_PIN_NOT_INITIALIZED: 0x102,
  USER_TYPE_INVALID: 0x103,
  USER_ANOTHER_ALREADY_LOGGED_IN: 0x104,
  USER_TOO_MANY_TYPES: 0x105,
  RANDOM_SEED_NOT_SUPPORTED: 0x120,
  RANDOM_NO_RNG: 0x121,
  DOMAIN_PARAMS_INVALID: 0x130,
  CURVE_NOT_SUPPORTED: 0x140,
  BUFFER_TOO_SMALL: 0x150,
  INFORMATION_SENSITIVE: 0x170,
  CRYPTOKI_NOT_INITIALIZED: 0x190,
  CRYPTOKI_ALREADY_INITIALIZED: 0x191,
  FIPS_SELF_TEST_FAILED: 0x1b6,
  LIBRARY_LOAD_FAILED: 0x1b7,
  PIN_TOO_WEAK: 0x1b8,
  PUBLIC_KEY_INVALID: 0x1b9,
  FUNCTION_REJECTED: 0x200,
  TOKEN_RESOURCE_EXCEEDED: 0x201,
} as const;

/** The return values that a user can act on. The name of any other says as much as we know. */
const EXPLANATIONS: Partial<Record<keyof typeof CKR, [Pkcs11ErrorCode, string]>> = {
  PIN_INCORRECT: ['PIN_INCORRECT', 'the PIN is wrong'],
  PIN_INVALID: ['PIN_INCORRECT', 'the PIN has characters that the token does not allow'],
  PIN_LEN_RANGE: ['PIN_INCORRECT', 'the PIN is too long or too short'],
  PIN_EXPIRED: ['PIN_LOCKED', 'the PIN has expired and must be changed'],
  PIN_LOCKED: ['PIN_LOCKED', 'the PIN is locked after too many wrong tries'],
  USER_PIN_NOT_INITIALIZED: ['PIN_LOCKED', 'the token has no user PIN yet'],
  USER_NOT_LOGGED_IN: ['PIN_REQUIRED', 'this needs a login, and there is none or it has ended'],
  USER_TYPE_INVALID: ['TOKEN_FAILED', "this needs another kind of login, such as the security officer's"],
  SESSION_HANDLE_INVALID: ['SESSION_LOST', 'the session with the token was lost'],
  SESSION_CLOSED: ['SESSION_LOST', 'the session with the token was closed'],
  DEVICE_REMOVED: ['SESSION_LOST', 'the token was removed'],
  TOKEN_NOT_PRESENT: ['SESSION_LOST', 'the token is no longer in its slot'],
  CRYPTOKI_NOT_INITIALIZED: ['SESSION_LOST', 'the module was shut down by other code'],
  KEY_HANDLE_INVALID: ['OBJECT_NOT_FOUND', 'the key is no longer on the token, or the login has ended'],
  OBJECT_HANDLE_INVALID: ['OBJECT_NOT_FOUND', 'the object is no longer on the token, or the login has ended'],
  FUNCTION_NOT_SUPPORTED: ['NOT_SUPPORTED', 'the module does not have this function'],
  MECHANISM_INVALID: ['NOT_SUPPORTED', 'the token does not have this mechanism'],
  MECHANISM_PARAM_INVALID: ['NOT_SUPPORTED', 'the token does not take these parameters'],
  CURVE_NOT_SUPPORTED: ['NOT_SUPPORTED', 'the token does not have this curve'],
  DOMAIN_PARAMS_INVALID: ['NOT_SUPPORTED', 'the token does not have this curve'],
  KEY_SIZE_RANGE: ['NOT_SUPPORTED', 'the token does not take a key of this size'],
  KEY_FUNCTION_NOT_PERMITTED: ['NOT_SUPPORTED', "the key's attributes do not allow this use"],
  TOKEN_WRITE_PROTECTED: ['NOT_SUPPORTED', 'the token is write-protected'],
  SESSION_READ_ONLY: ['NOT_SUPPORTED', 'the token is write-protected'],
  DEVICE_MEMORY: ['TOKEN_FAILED', 'the token is full'],
  SESSION_COUNT: ['TOKEN_FAILED', 'the token has too many sessions open'],
};

/** Names a return value: `CKR_PIN_INCORRECT`, or `CKR_0x80000001` for a vendor's own. */
export function returnValueName(value: number): string {
  return `CKR_${keyOf(value) ?? `0x${value.toString(16)}`}`;
}

/** The error for a call that did not return `CKR_OK`. */
export function failure(functionName: string, value: number): Pkcs11Error {
  const [code, message] = EXPLANATIONS[keyOf(value) ?? 'OK'] ?? ['TOKEN_FAILED', 'the token reported a failure'];
  return new Pkcs11Error(code, message, { returnValue: returnValueName(value), functionName });
}

/** Says whether a return value means that the session, the token or the whole module is gone. */
export function isLoss(value: number): boolean {
  return value !== CKR.OK && EXPLANATIONS[keyOf(value) ?? 'OK']?.[0] === 'SESSION_LOST';
}

function keyOf(value: number): keyof typeof CKR | undefined {
  return (Object.keys(CKR) as (keyof typeof CKR)[]).find((name) => CKR[name] === value);
}
