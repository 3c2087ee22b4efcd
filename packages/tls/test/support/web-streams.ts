/** Two transports joined in memory. `cut` ends the direction from the server without a word. */
export function transports() {
  let toClient;
  const up = new TransformStream();
  const down = new TransformStream({ start: (controller) => (toClient = controller) });
  return {
    near: { readable: down.readable, writable: up.writable },
    far: { readable: up.readable, writable: down.writable },
    cut: () => toClient.terminate(),
  };
}

/** Reads to the end. `chunks` shows what came before a failure. */
export async function collect({ readable }, chunks = []) {
  for await (const chunk of readable) chunks.push(chunk);
  return Buffer.concat(chunks);
}
