import { isBuildingSnapshot } from '@anycurve/internal/snapshot';
import { MessageChannel, type MessagePort } from 'node:worker_threads';

/** Below this size, freeing a Buffer early costs more than it saves. */
const WORTH_FREEING_BYTES = 4096;

let closedPort: MessagePort | undefined;

/** Views a Buffer as a plain Uint8Array, so that results are of one type, with one `slice`, under every provider. */
export function plain(buffer: Uint8Array): Uint8Array {
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** Decodes a member of a JWK from node:crypto, without passing through the memory pool that Buffers share. */
export function jwkBytes(member = ''): Uint8Array {
  const bytes = Buffer.alloc(Buffer.byteLength(member, 'base64url'));
  bytes.write(member, 'base64url');
  return plain(bytes);
}

/**
 * Frees the memory of a Buffer now, by sending it to a closed port. Left to the collector, each TLS record would
 * land in fresh pages, whose faults take about as long as its encryption.
 */
export function free(buffer: Uint8Array): void {
  if (buffer.length < WORTH_FREEING_BYTES || buffer.length !== buffer.buffer.byteLength) return;
  if (closedPort === undefined) {
    if (isBuildingSnapshot()) return;
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [buffer.buffer as ArrayBuffer]);
}
