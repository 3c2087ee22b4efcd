// The constants of PKCS#11 that this package uses, under the standard's names: CKA.LABEL is CKA_LABEL.

/** Where NSS's own numbers begin. */
const NSS = 0xce534350;

/** Object classes. */
export const CKO = { DATA: 0, CERTIFICATE: 1, PUBLIC_KEY: 2, PRIVATE_KEY: 3, SECRET_KEY: 4 } as const;

/** Certificate types. */
export const CKC = { X_509: 0 } as const;

/** Key types. */
export const CKK = {
  RSA: 0x00,
  EC: 0x03,
  GENERIC_SECRET: 0x10,
  AES: 0x1f,
  CHACHA20: 0x33,
  EC_EDWARDS: 0x40,
  EC_MONTGOMERY: 0x41,
} as const;

/** Kinds of login. */
export const CKU = { SO: 0, USER: 1, CONTEXT_SPECIFIC: 2 } as const;

/** The states of a session in which the user is logged in. */
export const CKS = { RO_USER_FUNCTIONS: 1, RW_USER_FUNCTIONS: 3 } as const;

/** What is applied to an ECDH secret. */
export const CKD = { NULL: 1 } as const;

/** Mask generation functions. */
export const CKG = {
  MGF1_SHA1: 1,
  MGF1_SHA256: 2,
  MGF1_SHA384: 3,
  MGF1_SHA512: 4,
  MGF1_SHA224: 5,
  MGF1_SHA3_224: 6,
  MGF1_SHA3_256: 7,
  MGF1_SHA3_384: 8,
  MGF1_SHA3_512: 9,
} as const;

/** Where the label of OAEP comes from. */
export const CKZ = { DATA_SPECIFIED: 1 } as const;

/** Flags. */
export const CKF = {
  // Of C_Initialize
  OS_LOCKING_OK: 0x2,
  // Of a session
  RW_SESSION: 0x2,
  SERIAL_SESSION: 0x4,
  // Of a token
  RNG: 0x1,
  WRITE_PROTECTED: 0x2,
  LOGIN_REQUIRED: 0x4,
  USER_PIN_INITIALIZED: 0x8,
  PROTECTED_AUTHENTICATION_PATH: 0x100,
  TOKEN_INITIALIZED: 0x400,
  USER_PIN_COUNT_LOW: 0x10000,
  USER_PIN_FINAL_TRY: 0x20000,
  USER_PIN_LOCKED: 0x40000,
  SO_PIN_COUNT_LOW: 0x100000,
  SO_PIN_FINAL_TRY: 0x200000,
  SO_PIN_LOCKED: 0x400000,
} as const;

/** Attributes. */
export const CKA = {
  CLASS: 0x000,
  TOKEN: 0x001,
  PRIVATE: 0x002,
  LABEL: 0x003,
  VALUE: 0x011,
  CERTIFICATE_TYPE: 0x080,
  ISSUER: 0x081,
  SERIAL_NUMBER: 0x082,
  KEY_TYPE: 0x100,
  SUBJECT: 0x101,
  ID: 0x102,
  SENSITIVE: 0x103,
  ENCRYPT: 0x104,
  DECRYPT: 0x105,
  WRAP: 0x106,
  UNWRAP: 0x107,
  SIGN: 0x108,
  VERIFY: 0x10a,
  DERIVE: 0x10c,
  MODULUS: 0x120,
  MODULUS_BITS: 0x121,
  PUBLIC_EXPONENT: 0x122,
  PRIVATE_EXPONENT: 0x123,
  PRIME_1: 0x124,
  PRIME_2: 0x125,
  EXPONENT_1: 0x126,
  EXPONENT_2: 0x127,
  COEFFICIENT: 0x128,
  VALUE_LEN: 0x161,
  EXTRACTABLE: 0x162,
  EC_PARAMS: 0x180,
  EC_POINT: 0x181,
  ALWAYS_AUTHENTICATE: 0x202,
  NSS_DB: 0xd5a0db00,
} as const;

/** Mechanisms. */
export const CKM = {
  RSA_PKCS_KEY_PAIR_GEN: 0x0000,
  RSA_PKCS: 0x0001,
  RSA_X_509: 0x0003,
  SHA1_RSA_PKCS: 0x0006,
  RSA_PKCS_OAEP: 0x0009,
  RSA_PKCS_PSS: 0x000d,
  SHA1_RSA_PKCS_PSS: 0x000e,
  SHA256_RSA_PKCS: 0x0040,
  SHA384_RSA_PKCS: 0x0041,
  SHA512_RSA_PKCS: 0x0042,
  SHA256_RSA_PKCS_PSS: 0x0043,
  SHA384_RSA_PKCS_PSS: 0x0044,
  SHA512_RSA_PKCS_PSS: 0x0045,
  SHA224_RSA_PKCS: 0x0046,
  SHA224_RSA_PKCS_PSS: 0x0047,
  TLS12_EXTENDED_MASTER_KEY_DERIVE_DH: 0x0057,
  SHA3_256_RSA_PKCS: 0x0060,
  SHA3_384_RSA_PKCS: 0x0061,
  SHA3_512_RSA_PKCS: 0x0062,
  SHA3_256_RSA_PKCS_PSS: 0x0063,
  SHA3_384_RSA_PKCS_PSS: 0x0064,
  SHA3_512_RSA_PKCS_PSS: 0x0065,
  SHA3_224_RSA_PKCS: 0x0066,
  SHA3_224_RSA_PKCS_PSS: 0x0067,
  SHA_1: 0x0220,
  SHA256: 0x0250,
  SHA256_HMAC: 0x0251,
  SHA224: 0x0255,
  SHA384: 0x0260,
  SHA384_HMAC: 0x0261,
  SHA512: 0x0270,
  SHA512_HMAC: 0x0271,
  SHA3_256: 0x02b0,
  SHA3_224: 0x02b5,
  SHA3_384: 0x02c0,
  SHA3_512: 0x02d0,
  TLS12_KEY_AND_MAC_DERIVE: 0x03e1,
  TLS12_MASTER_KEY_DERIVE_DH: 0x03e2,
  TLS_MAC: 0x03e4,
  EC_KEY_PAIR_GEN: 0x1040,
  ECDSA: 0x1041,
  ECDSA_SHA1: 0x1042,
  ECDSA_SHA224: 0x1043,
  ECDSA_SHA256: 0x1044,
  ECDSA_SHA384: 0x1045,
  ECDSA_SHA512: 0x1046,
  ECDSA_SHA3_224: 0x1047,
  ECDSA_SHA3_256: 0x1048,
  ECDSA_SHA3_384: 0x1049,
  ECDSA_SHA3_512: 0x104a,
  ECDH1_DERIVE: 0x1050,
  EC_EDWARDS_KEY_PAIR_GEN: 0x1055,
  EC_MONTGOMERY_KEY_PAIR_GEN: 0x1056,
  EDDSA: 0x1057,
  AES_GCM: 0x1087,
  CHACHA20_POLY1305: 0x4021,
  NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH: NSS + 26,
} as const;

/** The name of an attribute, without `CKA_`. */
export type AttributeName = keyof typeof CKA;

/** The name of a mechanism, without `CKM_`. */
export type MechanismName = keyof typeof CKM;
