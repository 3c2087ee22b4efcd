/** What runs a cipher: generated WebAssembly, or `@noble/ciphers`, whose AES and GHASH are not constant-time. */
export type Backend = 'wasm' | 'noble';
