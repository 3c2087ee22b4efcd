// A ZIP writer that does as it is told, so that tests can make archives that no library would.
import { crc32, deflateRawSync } from 'node:zlib';

type Data = string | Uint8Array;

export interface Fields {
  name?: Data;
  flags?: number;
  method?: number;
  crc?: number;
  compressedSize?: number;
  size?: number;
  extra?: Uint8Array;
}

/** An entry. Its own fields go into both headers, and those of `local` and `central` into one. */
export interface ZipEntry extends Fields {
  name: Data;
  content?: Data;
  /** In place of the compressed content. */
  data?: Uint8Array;
  local?: Fields;
  central?: Fields & { offset?: number; attributes?: number; comment?: Data; disk?: number };
  descriptor?: { signature?: boolean; width?: number } & Fields;
  /** Bytes behind the entry. */
  after?: Data;
  /** Leaves it out of the central directory. */
  unlisted?: boolean;
}

export interface ZipOptions {
  /** Bytes before the first entry, which the offsets take into account. */
  prefix?: Data;
  comment?: Data;
  /** Adds the ZIP64 end records. With `deferred`, the classic record has only marks. */
  zip64?: 'deferred' | 'repeated';
  count?: number;
  disk?: number;
}

/** Little-endian fields, each a width and a value. */
export function fields(...pairs: [number, number][]): Buffer {
  return Buffer.concat(
    pairs.map(([width, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).subarray(0, width)),
  );
}

export function extraField(type: number, data: Data): Buffer {
  return Buffer.concat([fields([2, type], [2, Buffer.from(data).length]), Buffer.from(data)]);
}

function sharedFields({ flags, method, crc, compressedSize, size, name, extra }: Required<Fields>) {
  const lengths = fields([2, Buffer.from(name).length], [2, extra.length]);
  const start = fields([2, 20], [2, flags], [2, method], [4, 0x210000], [4, crc], [4, compressedSize], [4, size]);
  return Buffer.concat([start, lengths]);
}

export function zip(entries: ZipEntry[], { prefix = '', comment = '', zip64, count, disk = 0 }: ZipOptions = {}) {
  const body = [Buffer.from(prefix)];
  const directory = [];
  let offset = body[0].length;
  for (const entry of entries) {
    const content = Buffer.from(entry.content ?? '');
    const data = entry.data ?? (entry.method === 0 ? content : deflateRawSync(content));
    const truth = { crc: crc32(content), compressedSize: data.length, size: content.length };
    const both = { flags: entry.descriptor ? 8 : 0, method: 8, extra: Buffer.alloc(0), ...truth, ...entry };
    const local = { ...both, ...(entry.descriptor && { crc: 0, compressedSize: 0, size: 0 }), ...entry.local };
    const central = { ...both, offset, attributes: 0, comment: '', disk: 0, ...entry.central };
    const parts = [fields([4, 0x04034b50]), sharedFields(local), local.name, local.extra, data];
    if (entry.descriptor) {
      const { signature = true, width = 4, crc, compressedSize, size } = { ...both, ...entry.descriptor };
      parts.push(fields([signature ? 4 : 0, 0x08074b50], [4, crc], [width, compressedSize], [width, size]));
    }
    body.push(join([...parts, entry.after ?? '']));
    offset += body.at(-1)!.length;
    if (entry.unlisted) continue;
    const rest = fields([2, central.comment.length], [2, central.disk], [2, 0], [4, central.attributes]);
    const start = [fields([4, 0x02014b50], [2, 0x314]), sharedFields(central), rest, fields([4, central.offset])];
    directory.push(join([...start, central.name, central.extra, central.comment]));
  }
  const size = directory.reduce((sum, { length }) => sum + length, 0);
  count ??= directory.length;
  const wide = [
    fields([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count], [8, size], [8, offset]),
    fields([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]),
  ];
  const classic =
    zip64 === 'deferred' ? Buffer.alloc(12, 0xff) : fields([2, count], [2, count], [4, size], [4, offset]);
  const end = [fields([4, 0x06054b50], [2, disk], [2, disk]), classic, fields([2, Buffer.from(comment).length])];
  return join([...body, ...directory, ...(zip64 ? wide : []), ...end, comment]);
}

export function join(parts: Data[]): Buffer {
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

/** An ordinary archive of some files. */
export function zipOf(files: Record<string, Data>, options?: ZipOptions): Buffer {
  return zip(
    Object.entries(files).map(([name, content]) => ({ name, content })),
    options,
  );
}
