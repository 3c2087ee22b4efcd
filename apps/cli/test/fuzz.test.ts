import { fuzz, utf8 } from '@anycurve/testing';
import { Dialogue, StartTlsError } from '../src/tls/dialogue.ts';
import { negotiate } from '../src/tls/starttls.ts';

async function* inPieces(input: Uint8Array) {
  for (let offset = 0; offset < input.length; offset += 5) yield Buffer.from(input.subarray(offset, offset + 5));
}

for (const [protocol, seed] of [
  ['smtp', '220-a\r\n220 b\r\n250-a\r\n250-STARTTLS\r\n250 SIZE\r\n220\r\n'],
  ['imap', '* OK [CAPABILITY STARTTLS] a\r\n* OK b\r\ntls OK c\r\n'],
  ['postgres', 'S'],
] as const) {
  fuzz(`STARTTLS in ${protocol}`, {
    seeds: () => [utf8(seed)],
    run: (input) => negotiate(protocol, new Dialogue(inPieces(input), () => {})),
    errors: [StartTlsError],
    runs: 500,
  });
}
