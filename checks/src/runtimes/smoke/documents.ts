import { decryptMessage, verifySignedData } from '@anycurve/cms';
import { readDocument, TrustStore, verifyDocument } from '@anycurve/emrtd';
import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
import { signJar, verifyJar } from '@anycurve/jar';
import { Certificate, readPrivateKey } from '@anycurve/x509';
import { hexToBytes } from '@noble/hashes/utils.js';
import { expectEqual, expectRefusal } from './expect.ts';
import type { Fixture } from './fixture.ts';

/** A ZIP archive whose one file, a.txt, holds "hi". */
const ARCHIVE =
  '504b030414000000000000002100ac2a93d8020000000200000005000000612e7478746869' +
  '504b0102140314000000000000002100ac2a93d80200000002000000050000000000000000000000800100000000612e747874' +
  '504b0506000000000100010033000000250000000000';

const textOf = (bytes: Uint8Array | undefined): string => new TextDecoder().decode(bytes);

/** OpenSSL's signed message is valid under its root alone, and its encrypted one opens. */
export function testMessages({ message, messages, chain }: Fixture): void {
  const [root, intermediate] = [chain.root, chain.intermediate].map((pem) => Certificate.parse(pem));
  const { content } = verifySignedData(messages.signed, { roots: [root], certificates: [intermediate] });
  expectEqual(textOf(content), message, 'the signed content');
  expectRefusal(() => verifySignedData(messages.signed, { roots: [root] }), 'BAD_CHAIN');
  const opened = decryptMessage(messages.encrypted, { privateKey: readPrivateKey(chain.key) });
  expectEqual(textOf(opened.content), message, 'the decrypted content');
}

/** Signing compresses the manifest, and verifying expands it. */
export async function testJar({ chain }: Fixture): Promise<void> {
  const certificate = Certificate.parse(chain.leaf);
  const signed = await signJar(hexToBytes(ARCHIVE), { signingKey: readPrivateKey(chain.key), certificate });
  const jar = await verifyJar(signed, { roots: [certificate] });
  expectEqual(textOf(await jar.read('a.txt')), 'hi', 'the file');
}

/** A simulated chip is read over PACE, and shows that it is genuine. */
export async function testPassport(): Promise<void> {
  const { files, keys, mrz, issuer } = createSpecimen();
  const reading = await readDocument(new SimulatedChip({ files, ...keys }).transmit, { mrz });
  expectEqual(verifyDocument(reading, { trust: new TrustStore([issuer.csca]) }).chip, 'genuine', 'the chip');
}
