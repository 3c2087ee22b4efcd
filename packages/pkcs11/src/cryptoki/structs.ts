// The structs of PKCS#11 that this package uses, with the standard's names. A CK_VERSION is two bytes.
import { CKA, type AttributeName, CKM, type MechanismName } from './constants.ts';
import { ulong } from './native.ts';
import { Struct } from './layout.ts';

/** `LibraryParameters` is NSS's use of the place that the standard reserves. Other modules see only that far. */
export const CK_C_INITIALIZE_ARGS = new Struct({
  CreateMutex: 'pointer',
  DestroyMutex: 'pointer',
  LockMutex: 'pointer',
  UnlockMutex: 'pointer',
  flags: 'ulong',
  LibraryParameters: 'pointer',
  pReserved: 'pointer',
});

export const CK_INFO = new Struct({
  cryptokiVersion: 2,
  manufacturerID: 32,
  flags: 'ulong',
  libraryDescription: 32,
  libraryVersion: 2,
});

export const CK_SLOT_INFO = new Struct({
  slotDescription: 64,
  manufacturerID: 32,
  flags: 'ulong',
  hardwareVersion: 2,
  firmwareVersion: 2,
});

export const CK_TOKEN_INFO = new Struct({
  label: 32,
  manufacturerID: 32,
  model: 16,
  serialNumber: 16,
  flags: 'ulong',
  ulMaxSessionCount: 'ulong',
  ulSessionCount: 'ulong',
  ulMaxRwSessionCount: 'ulong',
  ulRwSessionCount: 'ulong',
  ulMaxPinLen: 'ulong',
  ulMinPinLen: 'ulong',
  ulTotalPublicMemory: 'ulong',
  ulFreePublicMemory: 'ulong',
  ulTotalPrivateMemory: 'ulong',
  ulFreePrivateMemory: 'ulong',
  hardwareVersion: 2,
  firmwareVersion: 2,
  utcTime: 16,
});

export const CK_SESSION_INFO = new Struct({ slotID: 'ulong', state: 'ulong', flags: 'ulong', ulDeviceError: 'ulong' });

export const CK_ATTRIBUTE = new Struct({ type: 'ulong', pValue: 'pointer', ulValueLen: 'ulong' });

export const CK_MECHANISM = new Struct({ mechanism: 'ulong', pParameter: 'pointer', ulParameterLen: 'ulong' });

export const CK_RSA_PKCS_PSS_PARAMS = new Struct({ hashAlg: 'ulong', mgf: 'ulong', sLen: 'ulong' });

export const CK_RSA_PKCS_OAEP_PARAMS = new Struct({
  hashAlg: 'ulong',
  mgf: 'ulong',
  source: 'ulong',
  pSourceData: 'pointer',
  ulSourceDataLen: 'ulong',
});

export const CK_EDDSA_PARAMS = new Struct({ phFlag: 'uint8', ulContextDataLen: 'ulong', pContextData: 'pointer' });

export const CK_ECDH1_DERIVE_PARAMS = new Struct({
  kdf: 'ulong',
  ulSharedDataLen: 'ulong',
  pSharedData: 'pointer',
  ulPublicDataLen: 'ulong',
  pPublicData: 'pointer',
});

export const CK_GCM_PARAMS = new Struct({
  pIv: 'pointer',
  ulIvLen: 'ulong',
  ulIvBits: 'ulong',
  pAAD: 'pointer',
  ulAADLen: 'ulong',
  ulTagBits: 'ulong',
});

export const CK_SALSA20_CHACHA20_POLY1305_PARAMS = new Struct({
  pNonce: 'pointer',
  ulNonceLen: 'ulong',
  pAAD: 'pointer',
  ulAADLen: 'ulong',
});

/** The members of CK_SSL3_RANDOM_DATA, which lie the same way inside another struct as on their own. */
const RANDOM_INFO = {
  pClientRandom: 'pointer',
  ulClientRandomLen: 'ulong',
  pServerRandom: 'pointer',
  ulServerRandomLen: 'ulong',
} as const;

export const CK_TLS12_MASTER_KEY_DERIVE_PARAMS = new Struct({
  ...RANDOM_INFO,
  pVersion: 'pointer',
  prfHashMechanism: 'ulong',
});

/** PKCS#11 3.2 took this over unchanged from NSS. */
export const CK_TLS12_EXTENDED_MASTER_KEY_DERIVE_PARAMS = new Struct({
  prfHashMechanism: 'ulong',
  pSessionHash: 'pointer',
  ulSessionHashLen: 'ulong',
  pVersion: 'pointer',
});

export const CK_TLS12_KEY_MAT_PARAMS = new Struct({
  ulMacSizeInBits: 'ulong',
  ulKeySizeInBits: 'ulong',
  ulIVSizeInBits: 'ulong',
  bIsExport: 'uint8',
  ...RANDOM_INFO,
  pReturnedKeyMaterial: 'pointer',
  prfHashMechanism: 'ulong',
});

export const CK_SSL3_KEY_MAT_OUT = new Struct({
  hClientMacSecret: 'ulong',
  hServerMacSecret: 'ulong',
  hClientKey: 'ulong',
  hServerKey: 'ulong',
  pIVClient: 'pointer',
  pIVServer: 'pointer',
});

export const CK_TLS_MAC_PARAMS = new Struct({
  prfHashMechanism: 'ulong',
  ulMacLength: 'ulong',
  ulServerOrClient: 'ulong',
});

/** An encoded CK_MECHANISM. */
export type Mechanism = Uint8Array;

/** Encodes a mechanism with its encoded parameters. */
export function mechanism(name: MechanismName, parameters?: Uint8Array): Mechanism {
  return CK_MECHANISM.encode({ mechanism: CKM[name], pParameter: parameters, ulParameterLen: parameters?.length });
}

/** Attributes and their values: a CK_BBOOL, a CK_ULONG or bytes. Undefined ones are left out. */
export type Template = Partial<Record<AttributeName, boolean | number | Uint8Array>>;

/** Encodes a template as the two arguments that stand for it in a call. */
export function encodeTemplate(template: Template): [attributes: Uint8Array, count: number] {
  const attributes = Object.entries(template).flatMap(([name, value]) => {
    if (value === undefined) return [];
    const pValue =
      typeof value === 'boolean' ? Uint8Array.of(Number(value)) : typeof value === 'number' ? ulong(value) : value;
    return [{ type: CKA[name as AttributeName], pValue, ulValueLen: pValue.byteLength }];
  });
  return [CK_ATTRIBUTE.encode(...attributes), attributes.length];
}
