// `#deferred`, for bundlers and for runtimes other than Node: what few programs need. On Node, node/required.ts stands in for this file.
import { decryptDesCbc, decryptRc2Cbc, decryptRc4, encryptDesCbc } from '@anycurve/symmetric/legacy';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2, pbkdf2Async } from '@noble/hashes/pbkdf2.js';
import { scrypt, scryptAsync } from '@noble/hashes/scrypt.js';
import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { ml_kem1024, ml_kem512, ml_kem768 } from '@noble/post-quantum/ml-kem.js';

export const oldCiphers = () => ({ decryptDesCbc, decryptRc2Cbc, decryptRc4, encryptDesCbc });
export const nobleHmac = () => ({ hmac });
export const nobleMd5 = () => ({ md5 });
export const nobleSha1 = () => ({ sha1 });
export const noblePbkdf2 = () => ({ pbkdf2, pbkdf2Async });
export const nobleScrypt = () => ({ scrypt, scryptAsync });
export const nobleMlDsa = () => ({ ml_dsa44, ml_dsa65, ml_dsa87 });
export const nobleMlKem = () => ({ ml_kem512, ml_kem768, ml_kem1024 });
