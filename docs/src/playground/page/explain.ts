import type { SampleName } from '../protocol.ts';
import { count } from '../wording.ts';
import { drawCard, drawFailure } from './cards.ts';
import { byId, fill } from './dom.ts';
import { JobError, oneAtATime, runJob } from './job.ts';
import { showPanel } from './tabs.ts';

const MAX_BYTES = 16 * 2 ** 20;

const form = byId<HTMLFormElement>('explain-form');
const text = byId<HTMLTextAreaElement>('text');
const picker = byId<HTMLInputElement>('file');
const password = byId<HTMLInputElement>('password');
const keyPassword = byId<HTMLInputElement>('key-password');
const status = byId('explain-status');
const cards = byId('cards');
const supersede = oneAtATime();

/** Wires up the panel that explains files. Its subject is the chosen file, or else the text. */
export function setUpExplain(): void {
  form.onsubmit = (event) => {
    event.preventDefault();
    void explain();
  };
  form.onreset = () => begin('');
  picker.onchange = () => takeFile(picker.files?.[0]);
  text.addEventListener('input', ({ inputType }: Partial<InputEvent>) => {
    picker.value = '';
    if (inputType === 'insertFromPaste') void explain();
  });
  for (const button of form.querySelectorAll<HTMLElement>('[data-sample]')) {
    button.onclick = () => trySample(button.dataset.sample as SampleName);
  }
  acceptDrops();
}

function acceptDrops(): void {
  const onFiles = (type: 'dragover' | 'dragleave' | 'drop', then?: (files: FileList) => void): void =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dragging', type === 'dragover');
      then?.(event.dataTransfer.files);
    });
  onFiles('dragover');
  onFiles('dragleave');
  onFiles('drop', (files) => {
    showPanel('explain');
    if (files.length > 1) begin('Drop one file at a time.');
    else takeFile(files[0]);
  });
}

function takeFile(file: File | undefined): void {
  if (!file) return;
  const transfer = new DataTransfer();
  transfer.items.add(file);
  picker.files = transfer.files;
  text.value = '';
  void explain();
}

/** Stops what is under way and clears its result, so that no answer ever stands beside another input. */
function begin(message: string): AbortSignal {
  fill(cards);
  fill(status, message);
  password.ariaInvalid = null;
  return supersede();
}

async function explain(): Promise<void> {
  const signal = begin('Reading… Clear stops it.');
  const file = picker.files?.[0];
  try {
    if (!file && text.value.trim() === '') throw new Error('paste something, or choose a file');
    if ((file?.size ?? text.value.length) > MAX_BYTES) throw new Error('that is over the 16 MiB that this page reads');
    const contents = file ? new Uint8Array(await file.arrayBuffer()) : text.value;
    const subject = { contents, password: password.value, keyPassword: keyPassword.value };
    for await (const result of runJob('explain', subject, signal)) {
      fill(cards, ...result.map(drawCard));
      fill(status, `${file?.name ?? 'The text'} is explained below, in ${count(result.length, 'part')}.`);
    }
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
}

function showFailure(error: unknown): void {
  fill(status, drawFailure(error));
  if (!(error instanceof JobError && error.code?.includes('PASSWORD'))) return;
  if (error.code === 'WRONG_PASSWORD') byId('key-password-field').hidden = false;
  password.ariaInvalid = 'true';
  password.focus();
  password.select();
}

async function trySample(name: SampleName): Promise<void> {
  form.reset();
  try {
    for await (const sample of runJob('sample', name, begin('Making a sample…'))) {
      password.value = sample.password ?? '';
      if (typeof sample.contents !== 'string') return takeFile(new File([sample.contents.slice()], 'sample.p12'));
      text.value = sample.contents;
      return void explain();
    }
  } catch (error) {
    showFailure(error);
  }
}
