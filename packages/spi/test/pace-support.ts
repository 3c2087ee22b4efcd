import { fromHex, toHex } from '@anycurve/testing';
import { expect } from 'vitest';
import { SecureRandom } from '../src/index.ts';
import { PaceChip, type PaceChipOptions, PaceTerminal, type PaceTerminalOptions } from '../src/pace/index.ts';

export const keysOf = (party: PaceTerminal | PaceChip) => {
  const { encryptionKey, macKey, chipIdentifier } = party.getSession();
  return [encryptionKey.getEncoded()!, macKey.getEncoded()!, chipIdentifier].map(toHex);
};

export class ScriptedRandom extends SecureRandom {
  readonly #values;

  constructor(...values: (string | undefined)[]) {
    super();
    this.#values = values.filter((value) => value !== undefined);
  }

  override nextBytes(bytes: Uint8Array) {
    bytes.set(fromHex(this.#values.shift()!));
  }
}

/** Passes APDUs to and fro, through `alter`, which is told each one's place in the run. */
export function run(
  options: PaceTerminalOptions,
  chipOptions: Partial<PaceChipOptions> = {},
  alter = (apdu: Uint8Array, _place: number, _seen: string[]) => apdu,
) {
  const terminal = new PaceTerminal(options);
  const chip = new PaceChip({ ...options, ...chipOptions });
  const apdus: string[] = [];
  const carry = (apdu: Uint8Array) => alter(apdu, apdus.push(toHex(apdu)) - 1, apdus);
  try {
    let command: Uint8Array | undefined = terminal.start();
    while (command) command = terminal.next(carry(chip.respond(carry(command))));
  } catch (error) {
    expect(() => terminal.getSession()).toThrow(error as Error);
  }
  return { terminal, chip, apdus };
}
