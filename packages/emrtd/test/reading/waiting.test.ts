// The virtual reader of the command's tests cannot be empty, so here PC/SC itself is stood in for.
import { fromUtf8, utf8 } from '@anycurve/internal/bytes';
import { beforeEach, expect, it, vi } from 'vitest';
import { EmrtdError } from '../../src/index.ts';
import { connectReader } from '../../src/node/index.ts';
import { refusal } from '../support.ts';

const service = vi.hoisted(() => ({ emptyPolls: 0, contexts: 0 }));

vi.mock('../../src/node/pcsc.ts', () => ({
  Pcsc: class {
    establish = async () => ++service.contexts;
    release = async () => void service.contexts--;
    readerNames = async () => ['Contact', 'Contactless'].map((name) => utf8(name));
    begin = async () => {};
    disconnect = async () => {};

    async connect(_context: number, name: Uint8Array) {
      if (fromUtf8(name) === 'Contact') throw new EmrtdError('NO_READER', 'another program is using the reader');
      if (service.emptyPolls-- > 0) throw new EmrtdError('NO_CHIP', 'there is no chip on the reader');
      return { card: 1, protocol: 2 };
    }
  },
}));

beforeEach(() => void (service.emptyPolls = 2));

it('waits for a chip on any reader', async () => {
  const connection = await connectReader({ wait: 60_000 });
  expect(connection.reader).toBe('Contactless');
  await connection.close();
  expect(service.contexts).toBe(0);
});

it('does not wait by default, nor for a reader that cannot be used', async () => {
  await expect(connectReader()).rejects.toEqual(refusal('NO_CHIP'));
  await expect(connectReader({ reader: 'Contact', wait: Infinity })).rejects.toEqual(refusal('NO_READER', /another/));
  await expect(connectReader({ wait: -1 })).rejects.toEqual(refusal('INVALID_ARGUMENT'));
  expect(service.contexts).toBe(0);
});
