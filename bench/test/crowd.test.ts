import { createHook } from 'node:async_hooks';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Venue } from '../src/speed/tls/crowd.ts';

const CLIENTS = 1000;

/** Follows the sockets and timers that are made from now on, also those that keep no process alive. */
function watchResources() {
  const made = { TCPWRAP: 0, Timeout: 0 };
  const alive = new Map<number, string>();
  let isCounting = true;
  const hook = createHook({
    init(id, type) {
      if (!isCounting || !(type in made)) return;
      made[type]++;
      alive.set(id, type);
    },
    destroy: (id) => void alive.delete(id),
  }).enable();
  onTestFinished(() => void hook.disable());
  return { made, alive, stopCounting: () => (isCounting = false) };
}

it('1,000 clients at once, most of which vanish, leave compat no socket and no timer', async () => {
  const venue = new Venue();
  await venue.open(CLIENTS);
  onTestFinished(() => void venue.server.close());
  const { made, alive, stopCounting } = watchResources();
  const { peak, served } = await venue.admit(CLIENTS);
  stopCounting();

  expect({ peak, served }).toEqual({ peak: CLIENTS, served: CLIENTS / 5 });
  expect(made.TCPWRAP).toBe(2 * CLIENTS);
  expect(made.Timeout).toBeGreaterThan(CLIENTS);
  await vi.waitFor(() => expect([...alive.values()]).toEqual([]), { timeout: 60_000 });
  expect(await venue.connections()).toBe(0);
});
