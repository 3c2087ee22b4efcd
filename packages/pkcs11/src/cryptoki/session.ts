import { EMPTY } from '@anycurve/internal/bytes';
import { Pkcs11Error } from '../errors.ts';
import { type AttributeName, CKA, CKF, CKS } from './constants.ts';
import type { FunctionName } from './functions.ts';
import { addressable, narrow, readUlong, setUlong, type Ulong, ulong, ulongs } from './native.ts';
import { CKR, failure } from './return-values.ts';
import type { Slot } from './slots.ts';
import { type Call, call, type Steps } from './steps.ts';
import { CK_ATTRIBUTE, CK_SESSION_INFO, encodeTemplate, type Mechanism, type Template } from './structs.ts';

/** The handle of an object. */
export type Handle = Ulong;

/** The most bytes in an attribute, or in an output that is longer than expected. */
const MAX_VALUE_BYTES = 1 << 20;
/** The most objects that one search gives. */
const MAX_OBJECTS = 100_000;
const FIND_BATCH = 256;
/** Room for a digest, a signature or a short record. */
const SCRATCH_BYTES = 1024;
/** What tokens say to a template that they do not take. */
const BAD_TEMPLATE: number[] = [
  CKR.ATTRIBUTE_VALUE_INVALID,
  CKR.ATTRIBUTE_TYPE_INVALID,
  CKR.ATTRIBUTE_READ_ONLY,
  CKR.TEMPLATE_INCONSISTENT,
  CKR.TEMPLATE_INCOMPLETE,
  CKR.ARGUMENTS_BAD,
];

/** The calls of one session. It does one thing at a time, and each method leaves it with no operation active. */
export class Session {
  readonly handle: Ulong;
  // Giving a new array an address costs microseconds, which shows beside a fast signature. These are used again.
  readonly #input = new Uint8Array(SCRATCH_BYTES);
  readonly #output = new Uint8Array(SCRATCH_BYTES);
  readonly #length = ulong();

  private constructor(handle: Ulong) {
    this.handle = handle;
  }

  /** Opens a session, which can write if the token allows that. */
  static *open(slot: Slot): Steps<Session> {
    const handle = ulong();
    const access = slot.flags & CKF.WRITE_PROTECTED ? 0 : CKF.RW_SESSION;
    yield* call('C_OpenSession', slot.id, CKF.SERIAL_SESSION | access, null, null, handle);
    return new Session(narrow(handle[0]));
  }

  /** All sessions of a process with one token share a login. */
  *isLoggedIn(): Steps<boolean> {
    const info = CK_SESSION_INFO.encode({});
    yield* call('C_GetSessionInfo', this.handle, info);
    const { state } = CK_SESSION_INFO.decode(info);
    return state === CKS.RO_USER_FUNCTIONS || state === CKS.RW_USER_FUNCTIONS;
  }

  /** Presents a PIN once. Null leaves it to the reader's own keypad. */
  *logIn(user: number, pin: Uint8Array | null): Steps {
    const value = yield ['C_Login', this.handle, user, pin, pin?.length ?? 0];
    if (value !== CKR.OK && value !== CKR.USER_ALREADY_LOGGED_IN) throw failure('C_Login', value);
  }

  /** Ends the login of the whole process, if there is one. The handles of private objects end with it. */
  *logOut(): Steps {
    const value = yield ['C_Logout', this.handle];
    if (value !== CKR.OK && value !== CKR.USER_NOT_LOGGED_IN) throw failure('C_Logout', value);
  }

  *close(): Steps {
    yield ['C_CloseSession', this.handle];
  }

  /** Finds the objects that have all the template's values. */
  *find(template: Template): Steps<Handle[]> {
    yield* call('C_FindObjectsInit', this.handle, ...encodeTemplate(template));
    try {
      const found: Handle[] = [];
      const [batch, count] = [ulongs(FIND_BATCH), ulong()];
      do {
        yield* call('C_FindObjects', this.handle, batch, FIND_BATCH, count);
        found.push(...Array.from<Ulong, Ulong>(batch.subarray(0, Number(count[0])), narrow));
        if (found.length > MAX_OBJECTS) throw new Pkcs11Error('BAD_RESPONSE', `more than ${MAX_OBJECTS} objects match`);
      } while (count[0] > 0);
      return found;
    } finally {
      yield ['C_FindObjectsFinal', this.handle];
    }
  }

  /** Reads an attribute. Gives undefined if the object does not have it, or will not show it. */
  *read(object: Handle, name: AttributeName): Steps<Uint8Array | undefined> {
    const query = CK_ATTRIBUTE.encode({ type: CKA[name] });
    const value = yield ['C_GetAttributeValue', this.handle, object, query, 1];
    if (value === CKR.ATTRIBUTE_TYPE_INVALID || value === CKR.ATTRIBUTE_SENSITIVE) return undefined;
    if (value !== CKR.OK) throw failure('C_GetAttributeValue', value);
    const pValue = allocate(CK_ATTRIBUTE.decode(query).ulValueLen);
    if (pValue.length === 0) return EMPTY;
    const request = CK_ATTRIBUTE.encode({ type: CKA[name], pValue, ulValueLen: pValue.length });
    yield* call('C_GetAttributeValue', this.handle, object, request, 1);
    return pValue.subarray(0, Number(CK_ATTRIBUTE.decode(request).ulValueLen));
  }

  /** Reads an attribute that the object must have. */
  *require(object: Handle, name: AttributeName): Steps<Uint8Array> {
    const value = yield* this.read(object, name);
    if (value?.length) return value;
    throw new Pkcs11Error('BAD_RESPONSE', `the token does not give the object's CKA_${name}`);
  }

  /** Reads a CK_BBOOL. */
  *readFlag(object: Handle, name: AttributeName): Steps<boolean | undefined> {
    return (yield* this.read(object, name))?.some((byte) => byte !== 0);
  }

  /** Reads a CK_ULONG. */
  *readNumber(object: Handle, name: AttributeName): Steps<number | undefined> {
    return readUlong((yield* this.read(object, name)) ?? EMPTY);
  }

  *create(template: Template): Steps<Handle> {
    const object = ulong();
    yield* makeObjects([template], (attributes) => ['C_CreateObject', this.handle, ...attributes, object]);
    return narrow(object[0]);
  }

  *destroy(object: Handle): Steps {
    yield* call('C_DestroyObject', this.handle, object);
  }

  /** Destroys an object while tidying up, where a failure must not hide the result or an earlier error. */
  *discard(object: Handle): Steps {
    yield ['C_DestroyObject', this.handle, object];
  }

  *generateKeyPair(
    how: Mechanism,
    publicKey: Template,
    privateKey: Template,
  ): Steps<{ publicKey: Handle; privateKey: Handle }> {
    const handles = [ulong(), ulong()];
    yield* makeObjects([publicKey, privateKey], (attributes) => [
      'C_GenerateKeyPair',
      this.handle,
      how,
      ...attributes,
      ...handles,
    ]);
    return { publicKey: narrow(handles[0][0]), privateKey: narrow(handles[1][0]) };
  }

  *derive(how: Mechanism, base: Handle, template: Template): Steps<Handle> {
    const key = ulong();
    yield* call('C_DeriveKey', this.handle, how, base, ...encodeTemplate(template), key);
    return narrow(key[0]);
  }

  /** Signs. `authenticate` is for a key that wants the PIN at each use. */
  sign(how: Mechanism, key: Handle, data: Uint8Array, length: number, authenticate?: Steps): Steps<Uint8Array> {
    return this.#usePrivateKey('C_Sign', how, key, data, length, authenticate);
  }

  /** Decrypts with an RSA key. `authenticate` is as for `sign`. */
  decrypt(how: Mechanism, key: Handle, data: Uint8Array, authenticate?: Steps): Steps<Uint8Array> {
    return this.#usePrivateKey('C_Decrypt', how, key, data, data.length, authenticate);
  }

  *verify(how: Mechanism, key: Handle, data: Uint8Array, signature: Uint8Array): Steps<boolean> {
    yield* call('C_VerifyInit', this.handle, how, key);
    const value = yield ['C_Verify', this.handle, addressable(data), data.length, signature, signature.length];
    if (value !== CKR.OK && value !== CKR.SIGNATURE_INVALID) throw failure('C_Verify', value);
    return value === CKR.OK;
  }

  *crypt(
    name: 'C_Encrypt' | 'C_Decrypt',
    how: Mechanism,
    key: Handle,
    data: Uint8Array,
    length: number,
  ): Steps<Uint8Array> {
    yield* call(`${name}Init`, this.handle, how, key);
    return yield* this.#finish(name, data, length);
  }

  *random(bytes: Uint8Array): Steps {
    yield* call('C_GenerateRandom', this.handle, addressable(bytes), bytes.length);
  }

  *#usePrivateKey(
    name: 'C_Sign' | 'C_Decrypt',
    how: Mechanism,
    key: Handle,
    data: Uint8Array,
    length: number,
    authenticate?: Steps,
  ): Steps<Uint8Array> {
    yield* call(`${name}Init`, this.handle, how, key);
    try {
      if (authenticate) yield* authenticate;
    } catch (error) {
      // Only the call itself, which now fails, ends the operation.
      yield [name, this.handle, addressable(data), data.length, new Uint8Array(length), ulong(length)];
      throw error;
    }
    return yield* this.#finish(name, data, length);
  }

  /** Ends an operation in one call if the output fits in `expected` bytes, and otherwise in two. */
  *#finish(name: FunctionName, data: Uint8Array, expected: number): Steps<Uint8Array> {
    const isSmall = data.length <= SCRATCH_BYTES && expected <= SCRATCH_BYTES;
    const input = isSmall ? this.#input : addressable(data);
    let output = isSmall ? this.#output : addressable(new Uint8Array(expected));
    const length = this.#length;
    if (isSmall) input.set(data);
    setUlong(length, output.length);
    try {
      let value = yield [name, this.handle, input, data.length, output, length];
      if (value === CKR.BUFFER_TOO_SMALL) {
        output = allocate(length[0], expected);
        value = yield [name, this.handle, input, data.length, output, length];
      }
      if (value !== CKR.OK) throw failure(name, value);
      return isSmall ? output.slice(0, Number(length[0])) : output.subarray(0, Number(length[0]));
    } finally {
      this.#input.fill(0);
      this.#output.fill(0);
    }
  }
}

/**
 * Makes a call that creates objects. Some tokens, such as AWS CloudHSM, take CKA_PRIVATE only as true. So where false
 * is refused, the attribute is left to the token, and at last set to true. No object becomes less private by this.
 */
function* makeObjects(templates: Template[], request: (attributes: (Uint8Array | number)[]) => Call): Steps {
  const choices = templates.some(({ PRIVATE }) => PRIVATE === false) ? [false, undefined, true] : [false];
  for (const [index, PRIVATE] of choices.entries()) {
    const adapted = templates.map((template) => (template.PRIVATE === false ? { ...template, PRIVATE } : template));
    const attempt = request(adapted.flatMap(encodeTemplate));
    const value = yield attempt;
    if (value === CKR.OK) return;
    if (index === choices.length - 1 || !BAD_TEMPLATE.includes(value)) throw failure(attempt[0], value);
  }
}

function allocate(length: Ulong, expected = 0): Uint8Array {
  if (length <= expected + MAX_VALUE_BYTES) return new Uint8Array(Number(length));
  throw new Pkcs11Error('BAD_RESPONSE', `the token announced a value of ${length} bytes, which is beyond the limit`);
}
