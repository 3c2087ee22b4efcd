/**
 * The built-in algorithms, by family, for `includeAlgorithms`. A bundle holds only the families that it names.
 *
 * @module
 */
export { aesCbc } from './aes-cbc.ts';
export { aesCmac } from './aes-cmac.ts';
export { aesCtr } from './aes-ctr.ts';
export { aesGcm } from './aes-gcm.ts';
export { aesKeyWrap } from './aes-key-wrap.ts';
export { chacha20Poly1305 } from './chacha20-poly1305.ts';
export { dsa } from './dsa.ts';
export { ec } from './ec.ts';
export { eddsa } from './eddsa.ts';
export { hkdf } from './hkdf.ts';
export { hmac } from './hmac.ts';
export { md5 } from './md5.ts';
export { mlDsa } from './ml-dsa.ts';
export { mlKem } from './ml-kem.ts';
export { pbkdf1 } from './pbkdf1.ts';
export { pbkdf2 } from './pbkdf2.ts';
export { rareCurves } from './rare-curves.ts';
export { rsa } from './rsa.ts';
export { rsaVerification } from './rsa-verification.ts';
export { rsaOaep } from './rsa-oaep.ts';
export { scrypt } from './scrypt.ts';
export { secretKeys } from './secret-keys.ts';
export { sha1 } from './sha1.ts';
export { sha2 } from './sha2.ts';
export { sha3 } from './sha3.ts';
export { tls12Prf } from './tls12-prf.ts';
export { x963Kdf } from './x963-kdf.ts';
export { xdh } from './xdh.ts';
