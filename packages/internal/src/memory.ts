/**
 * Giving memory back before the collector would.
 * @module
 */
import { isBuildingSnapshot } from './snapshot.ts';

/** Below this size, freeing a buffer early costs more than it saves. */
const WORTH_FREEING_BYTES = 4096;

let closedPort: InstanceType<typeof MessageChannel>['port1'] | undefined;

/**
 * Frees the memory of an array now, and leaves every view of it empty. So nobody else may hold one.
 * An array that is only a part of its buffer, as those from a pool are, is left alone.
 * Left to the collector, each TLS record would land in fresh pages, whose faults take about as long as its encryption.
 */
export function free(bytes: Uint8Array): void {
  if (bytes.length < WORTH_FREEING_BYTES || bytes.length !== bytes.buffer.byteLength) return;
  const buffer = bytes.buffer as ArrayBuffer & { transfer?(length: number): ArrayBuffer };
  if (buffer.transfer) return void buffer.transfer(0);
  // Node 20 lacks that method. There, a buffer that is sent to a closed port is dropped.
  if (closedPort === undefined) {
    if (isBuildingSnapshot()) return;
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [buffer]);
}
