import { seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { Arena } from '../src/arena.ts';

const REGIONS = { scratch: 0, tables: 100, end: 4100 };

describe('the pools of tables', () => {
  it('never let a live table share room with another, whatever the sizes and strides', () => {
    const arena = new Arena(REGIONS, () => {});
    const owners = new Array(REGIONS.end);
    const random = seededRandom('arena');
    let tables = [];
    for (let step = 0; step < 3000; step++) {
      const [size, width, pool] = random(3);
      const [count, stride] = [1 + (size % 50), 1 + (width % 9)];
      const table = pool % 4 === 0 ? arena.allocateTable(count, stride) : arena.requestTable(count, stride);
      if (table === undefined) continue;
      const [from, to] = [table.start * stride, (table.start + count) * stride];
      expect([from >= REGIONS.tables, to <= REGIONS.end, table.isLive()]).toEqual([true, true, true]);
      owners.fill(table, from, to);
      tables = [...tables, { table, from, to }].filter((each) => each.table.isLive());
      expect(tables.every((each) => owners.slice(each.from, each.to).every((owner) => owner === each.table))).toBe(
        true,
      );
    }
  });

  it('grant every request until the pool is full, then one in 32, at the cost of the oldest in that pool alone', () => {
    const arena = new Arena(REGIONS, () => {});
    const allocated = arena.allocateTable(199, 1);
    const first = Array.from({ length: 10 }, () => arena.requestTable(199, 1));
    const later = Array.from({ length: 96 }, () => arena.requestTable(199, 1));
    expect(later.filter(Boolean)).toHaveLength(3);
    expect(first.map((table) => table.isLive())).toEqual([...Array(3).fill(false), ...Array(7).fill(true)]);
    expect(allocated.isLive()).toBe(true);
  });
});
