import { open, openAsync, OpenError, seal, sealAsync } from '@anycurve/spi';
import { describeWith, utf8 } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { generate, opened, TOKENS } from './tokens.ts';

const MESSAGE = utf8('a message');

for (const { name, needs, make } of TOKENS) {
  describeWith(needs, `HPKE with keys on ${name}`, () => {
    const provider = opened(make());

    it.each([
      ['EC', 256],
      ['EC', 384],
      ['X25519', 255],
    ])('seals and opens with %s keys of %i bits', async (algorithm, bits) => {
      const [recipient, sender] = [0, 1].map(() => generate(provider(), algorithm, bits));
      expect(recipient.privateKey.getEncoded()).toBeNull();
      expect(open(recipient.privateKey, seal(recipient.publicKey, MESSAGE))).toEqual(MESSAGE);
      const sealed = await sealAsync(recipient.publicKey, MESSAGE, { sender: sender.privateKey });
      expect(await openAsync(recipient.privateKey, sealed, { sender: sender.publicKey })).toEqual(MESSAGE);
      for (const bad of [sealed, new Uint8Array(sealed.length)])
        expect(() => open(recipient.privateKey, bad)).toThrow(OpenError);
    });
  });
}
