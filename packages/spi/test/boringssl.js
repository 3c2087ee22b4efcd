/** The functions of node:crypto that differ where it stands on BoringSSL, as in Electron. */
export function boringSsl(original) {
  const isMissing = (argument) => /chacha|sha3-|sha512-224|^(X|Ed)448$/i.test(argument?.key?.crv ?? String(argument));
  const lacking = (name) => [
    name,
    (...args) => {
      if (args.some((each) => !ArrayBuffer.isView(each) && isMissing(each))) throw new Error('not supported');
      return original[name](...args);
    },
  ];
  const names = Object.keys(original).filter((name) => /^(create|hash$|pbkdf2)/.test(name));
  return {
    ...Object.fromEntries(names.map(lacking)),
    getCurves: () => ['secp224r1', 'prime256v1', 'secp384r1', 'secp521r1'],
    // BoringSSL rounds the size down to a multiple of 128.
    generateKeyPairSync: (type, options) =>
      original.generateKeyPairSync(type, { ...options, modulusLength: options.modulusLength & ~127 }),
  };
}
