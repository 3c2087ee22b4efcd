// The few functions of PC/SC that a read needs. pcsc-lite, macOS and Windows differ in the widths of their types.
import { createRequire } from 'node:module';
import { concat } from '@anycurve/internal/bytes';
import type Koffi from 'koffi';
import { EmrtdError, type EmrtdErrorCode } from '../errors.ts';

/** A context or a card. It may use all 64 bits. */
export type Handle = number | bigint;

const SCOPE_USER = 0;
const SHARE_SHARED = 2;
const PROTOCOL_T0_OR_T1 = 3;
const RESET_CARD = 1;
/** The longest response, with its status word. It is also far more than the names of all readers take. */
const BUFFER_BYTES = 65_538;

/** Return values, with the code and the words that each gets. Any other is a fault of the reader. */
const FAILURES: Record<number, [EmrtdErrorCode, string] | undefined> = {
  0x80100009: ['NO_READER', 'the reader is gone'],
  0x8010000b: ['NO_READER', 'another program is using the reader'],
  0x8010000c: ['NO_CHIP', 'there is no chip on the reader'],
  0x80100017: ['NO_READER', 'the reader is not available'],
  0x8010001d: ['NO_READER', 'the smart card service is not running (on Linux it is pcscd)'],
  0x8010002e: ['NO_READER', 'no card reader is connected'],
  0x80100066: ['NO_CHIP', 'the chip does not answer'],
  0x80100067: ['NO_CHIP', 'the chip has no power'],
  0x80100069: ['NO_CHIP', 'the chip was taken away'],
  0x8010006a: ['NO_READER', 'this user may not use the smart card service'],
};

const PLATFORMS = {
  win32: { library: 'winscard.dll', dword: 'uint32_t', handle: 'uintptr_t', suffix: 'A' },
  darwin: {
    library: '/System/Library/Frameworks/PCSC.framework/PCSC',
    dword: 'uint32_t',
    handle: 'int32_t',
    suffix: '',
  },
  other: { library: 'libpcsclite.so.1', dword: 'ulong', handle: 'long', suffix: '' },
};

type Call = (...parameters: unknown[]) => Promise<void>;

function failure(name: string, result: number): EmrtdError {
  const [code, message] = FAILURES[result] ?? ['NO_READER', `${name} failed with 0x${result.toString(16)}`];
  return new EmrtdError(code, message);
}

function load(path: string): { koffi: typeof Koffi; library: ReturnType<typeof Koffi.load> } {
  let needed = 'the optional package koffi';
  try {
    const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
    needed = `the library ${path}`;
    return { koffi, library: koffi.load(path) };
  } catch (cause) {
    throw new EmrtdError('NO_READER', `card readers need ${needed}, which cannot be loaded`, { cause });
  }
}

/** The system's PC/SC library. Every call runs on another thread, since a chip can take seconds. */
export class Pcsc {
  readonly #calls: Record<'establish' | 'release' | 'list' | 'connect' | 'begin' | 'transmit' | 'disconnect', Call>;
  readonly #dwordBytes: number;

  constructor() {
    const { platform } = process;
    const {
      library: path,
      dword,
      handle,
      suffix,
    } = PLATFORMS[platform === 'win32' || platform === 'darwin' ? platform : 'other'];
    const { koffi, library } = load(path);
    const declare = (name: string, parameters: string): Call => {
      const native = library.func(`${dword} __stdcall ${name}(${parameters})`);
      return (...given) =>
        new Promise((resolve, reject) => {
          native.async(...given, (error: unknown, result: Handle) => {
            const value = error ? undefined : Number(BigInt.asUintN(32, BigInt(result)));
            if (value === 0) resolve();
            else reject(value === undefined ? error : failure(name, value));
          });
        });
    };
    const length = `_Inout_ ${dword} *`;
    this.#dwordBytes = koffi.sizeof(dword);
    this.#calls = {
      establish: declare('SCardEstablishContext', `${dword}, void *, void *, _Out_ ${handle} *`),
      release: declare('SCardReleaseContext', handle),
      list: declare(`SCardListReaders${suffix}`, `${handle}, void *, _Out_ void *, ${length}`),
      connect: declare(
        `SCardConnect${suffix}`,
        `${handle}, void *, ${dword}, ${dword}, _Out_ ${handle} *, _Out_ ${dword} *`,
      ),
      begin: declare('SCardBeginTransaction', handle),
      transmit: declare('SCardTransmit', `${handle}, void *, void *, ${dword}, void *, _Out_ void *, ${length}`),
      disconnect: declare('SCardDisconnect', `${handle}, ${dword}`),
    };
  }

  async establish(): Promise<Handle> {
    const context: Handle[] = [0];
    await this.#calls.establish(SCOPE_USER, null, null, context);
    return context[0];
  }

  release(context: Handle): Promise<void> {
    return this.#calls.release(context);
  }

  /** The names stay bytes, since on Windows they are not UTF-8 and must be given back as they came. */
  async readerNames(context: Handle): Promise<Uint8Array[]> {
    const [buffer, length] = [Buffer.alloc(BUFFER_BYTES), [BUFFER_BYTES]];
    await this.#calls.list(context, null, buffer, length);
    const names = buffer.toString('latin1', 0, length[0]).split('\0');
    return names.filter(Boolean).map((name) => Buffer.from(name, 'latin1'));
  }

  async connect(context: Handle, name: Uint8Array): Promise<{ card: Handle; protocol: number }> {
    const [card, protocol] = [[0], [0]];
    await this.#calls.connect(
      context,
      concat([name, Uint8Array.of(0)]),
      SHARE_SHARED,
      PROTOCOL_T0_OR_T1,
      card,
      protocol,
    );
    return { card: card[0], protocol: protocol[0] };
  }

  /** Keeps other programs off the chip until `disconnect`. One command of theirs would end the session. */
  begin(card: Handle): Promise<void> {
    return this.#calls.begin(card);
  }

  async transmit(card: Handle, protocol: number, command: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    // SCARD_IO_REQUEST is the protocol, and the size of the structure.
    const fields = [protocol, 2 * this.#dwordBytes];
    const request = this.#dwordBytes === 4 ? Uint32Array.from(fields) : BigUint64Array.from(fields, BigInt);
    const [response, length] = [new Uint8Array(BUFFER_BYTES), [BUFFER_BYTES]];
    await this.#calls.transmit(card, request, command, command.length, null, response, length);
    return response.slice(0, length[0]);
  }

  /** Resets the chip too, so that it forgets its session. */
  disconnect(card: Handle): Promise<void> {
    return this.#calls.disconnect(card, RESET_CARD);
  }
}
