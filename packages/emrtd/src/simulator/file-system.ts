// SELECT and READ BINARY as a chip answers them (Doc 9303-10 §3.6).
import { der } from '@anycurve/der';
import { EMPTY, sameBytes } from '@anycurve/internal/bytes';
import { decodeUnsigned, type Response } from '@anycurve/spi/pace/internal';
import { BY_SHORT_ID, CHIP_INFORMATION, ReadTag, Selection, Status } from '../channel/commands.ts';
import { APPLICATION_ID, FILE_NAMES, FILES, SENSITIVE_GROUPS } from '../files/names.ts';
import { readTlvs, requireValue, tlv } from '../tlv.ts';
import type { ChipSettings } from './options.ts';

const MASTER_FILE_ID = 0x3f00;

/** A command, taken apart, with what the chip knows about its sender. */
export interface Request {
  parameters: number;
  data: Uint8Array;
  /** The length that the command asks for. */
  expected: number;
  /** The most bytes that the response has room for. */
  room: number;
  /** Whether the terminal has gained access. */
  isAdmitted: boolean;
}

interface StoredFile {
  inMasterFile: boolean;
  id: number;
  shortId: number;
  bytes: Uint8Array;
  readers: 'anyone' | 'admitted' | 'nobody';
}

/** Makes a response without data. */
export function statusOnly(status: number): Response {
  return { data: EMPTY, status };
}

function storedFiles({ files, maxResponseBytes }: ChipSettings): StoredFile[] {
  const stored = FILE_NAMES.flatMap((name): StoredFile[] => {
    const isSensitive = SENSITIVE_GROUPS.some((each) => each === name);
    const readers = name === 'EF.CardAccess' ? 'anyone' : isSensitive ? 'nobody' : 'admitted';
    return files[name] ? [{ ...FILES[name], bytes: files[name], readers }] : [];
  });
  if (maxResponseBytes === undefined) return stored;
  const length = der.integer(maxResponseBytes + 2);
  const bytes = tlv(CHIP_INFORMATION.lengthsTag, length, length);
  return [...stored, { ...CHIP_INFORMATION, bytes, readers: 'anyone' }];
}

/** The files of a chip, and which of them is selected. */
export class FileSystem {
  inMasterFile = true;
  readonly #settings: ChipSettings;
  readonly #files: StoredFile[];
  #current: StoredFile | undefined;

  constructor(settings: ChipSettings) {
    this.#settings = settings;
    this.#files = storedFiles(settings);
  }

  select({ parameters, data, isAdmitted }: Request): Response {
    // P2 says what to answer with, and this chip never answers with anything.
    const kind = (parameters & 0xff00) | (Selection.FILE & 0xff);
    const id = decodeUnsigned(data);
    const isMasterFile = kind === Selection.MASTER_FILE && (data.length === 0 || id === MASTER_FILE_ID);
    if (isMasterFile || (kind === Selection.APPLICATION && sameBytes(data, APPLICATION_ID))) {
      this.inMasterFile = isMasterFile;
      this.#current = undefined;
      return statusOnly(Status.OK);
    }
    return statusOnly(this.#open((file) => kind !== Selection.APPLICATION && file.id === id, isAdmitted));
  }

  read(request: Request): Response {
    const [p1, p2] = [request.parameters >> 8, request.parameters & 0xff];
    if (p1 < BY_SHORT_ID) return this.#readCurrent(request.parameters, request);
    const status = this.#open(({ shortId }) => shortId === p1 - BY_SHORT_ID, request.isAdmitted);
    return status === Status.OK ? this.#readCurrent(p2, request) : statusOnly(status);
  }

  /** The offset and the answer are data objects, and the expected length counts the answer's tag and length too. */
  readOdd(request: Request): Response {
    if (request.parameters !== 0) return statusOnly(Status.NO_SUCH_FILE);
    const offset = decodeUnsigned(requireValue(readTlvs(request.data), ReadTag.OFFSET));
    const most = Math.min(request.expected, request.room);
    // The tag takes one byte. The length takes one up to 127, two up to 255, and three beyond.
    const expected = most - (most <= 0x81 ? 2 : most <= 0x102 ? 3 : 4);
    const { data, status } = this.#readCurrent(offset, { ...request, expected }, false);
    return { data: data.length > 0 ? tlv(ReadTag.DATA, data) : data, status };
  }

  #open(matches: (file: StoredFile) => boolean, isAdmitted: boolean): number {
    // The application does not even say which files it has.
    if (!this.inMasterFile && !isAdmitted) return Status.NOT_PERMITTED;
    const file = this.#files.find((each) => each.inMasterFile === this.inMasterFile && matches(each));
    if (file === undefined) return Status.NO_SUCH_FILE;
    this.#current = file;
    return Status.OK;
  }

  #readCurrent(
    offset: number,
    { expected, room, isAdmitted }: Request,
    isExact = this.#settings.wantsExactLength,
  ): Response {
    if (this.#current === undefined) return statusOnly(Status.NO_CURRENT_FILE);
    const { bytes, readers } = this.#current;
    if (readers === 'nobody' || (readers === 'admitted' && !isAdmitted)) return statusOnly(Status.NOT_PERMITTED);
    if (expected < 1) return statusOnly(Status.WRONG_LENGTH);
    if (offset >= bytes.length) return statusOnly(Status.OUTSIDE_FILE);
    const left = bytes.length - offset;
    if (isExact && left < expected && left <= 0xff) return statusOnly(Status.EXACT_LENGTH | left);
    const length = Math.min(expected, room, this.#settings.maxReadBytes);
    return { data: bytes.subarray(offset, offset + length), status: Status.OK };
  }
}
