import type { NamedFile } from '../protocol.ts';
import { drawCard, drawFailure } from './cards.ts';
import { byId, fill } from './dom.ts';
import { oneAtATime, runJob } from './job.ts';
import { drawResult } from './passport-result.ts';

const MAX_FILES = 64;
const MAX_BYTES = 64 * 2 ** 20;

const form = byId<HTMLFormElement>('passport-form');
const [picker, day] = ['passport-files', 'passport-day'].map((id) => byId<HTMLInputElement>(id));
const [panel, status, output] = ['passport', 'passport-status', 'passport-result'].map((id) => byId(id));
const supersede = oneAtATime();

/** The files of a document and of its CSCA seldom lie in one folder, so they add up until Clear. */
let files: NamedFile[] = [];

/** Wires up the form that verifies a passport's files. While its tab is on show, dropped files are for it. */
export function setUpPassportFiles(): void {
  form.onreset = () => {
    files = [];
    begin('');
  };
  picker.onchange = () => void add([...(picker.files ?? [])]);
  day.onchange = () => void (files.length > 0 && verify());
  byId('passport-sample').onclick = trySample;
  const takeDrop = (event: DragEvent): void => {
    if (panel.hidden || !event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    document.body.classList.remove('dragging');
    void add([...event.dataTransfer.files]);
  };
  addEventListener('drop', takeDrop, { capture: true });
}

function begin(message: string): AbortSignal {
  fill(output);
  fill(status, message);
  return supersede();
}

async function add(chosen: File[]): Promise<void> {
  const signal = begin('Reading…');
  picker.value = '';
  try {
    const sizes = [...files.map(({ bytes }) => bytes.length), ...chosen.map(({ size }) => size)];
    if (sizes.length > MAX_FILES || sizes.reduce((sum, size) => sum + size, 0) > MAX_BYTES) {
      throw new Error(`that is over the ${MAX_FILES} files or 64 MiB that this page reads`);
    }
    const read = chosen.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) }));
    const added = await Promise.all(read);
    if (signal.aborted) return;
    files = [...files, ...added];
    await verify();
  } catch (error) {
    fill(status, drawFailure(error));
  }
}

async function verify(): Promise<void> {
  const signal = begin('Verifying…');
  try {
    for await (const { sorted, result } of runJob('passport', { files, day: day.value }, signal)) {
      fill(output, ...(result ? drawResult(result) : []), drawCard({ title: 'The files', facts: sorted }));
      fill(status, result ? 'The verdict is below.' : 'Add EF.SOD, which holds the signature.');
    }
  } catch (error) {
    if (!signal.aborted) fill(status, drawFailure(error));
  }
}

async function trySample(): Promise<void> {
  form.reset();
  try {
    for await (const sample of runJob('specimen', undefined, begin('Making a specimen…'))) {
      files = sample;
      return void verify();
    }
  } catch (error) {
    fill(status, drawFailure(error));
  }
}
