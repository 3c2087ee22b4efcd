import { optionsAmong } from '../base/options.ts';

/** Options of other jobs, such as `password`, are refused: ignored, they would promise a protection that is not there. */
export const requireOptions = /* @__PURE__ */ optionsAmong('HPKE', [
  'aad',
  'aead',
  'info',
  'kdf',
  'kemId',
  'provider',
  'psk',
  'pskId',
  'random',
  'sender',
]);
