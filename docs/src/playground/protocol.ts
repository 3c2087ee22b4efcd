// What the page and its worker say to each other. All of it is plain text and numbers, never markup.

/** A labelled value, with a word on what it means. */
export interface Fact {
  label: string;
  lines: string[];
  note?: string;
  /** Whether the lines are digits, which are set in a fixed width. */
  isCode?: boolean;
}

/** One thing explained. */
export interface Card {
  title: string;
  summary?: string;
  verdict?: { tone: 'good' | 'warning' | 'bad'; text: string };
  facts: Fact[];
}

/** A file or pasted text to explain. */
export interface Subject {
  contents: string | Uint8Array;
  password?: string;
  /** For a store whose key has a password of its own. */
  keyPassword?: string;
}

/** A ready-made subject. */
export type SampleName = 'chain' | 'store' | 'curve' | 'weak';

/** The choices of a handshake. */
export interface Setup {
  version: 'TLSv1.3' | 'TLSv1.2';
  group: string;
  scenario: 'plain' | 'mutual' | 'resumed' | 'retry' | 'wrong-host' | 'expired' | 'altered';
}

/** An end of a connection. */
export type Side = 'client' | 'server';

/** A TLS message, opened if it was encrypted. */
export interface Message extends Card {
  encrypted: boolean;
  bytes: number;
}

/** What one side sends before it has to wait, and what the other makes of it. */
export interface Flight {
  sender: Side;
  bytes: number;
  messages: Message[];
  reception: string;
}

/** A handshake's flights come one by one, and its outcome last. */
export type HandshakeStep = { flight: Flight } | { outcome: Card };

/** The microseconds that each library took for one operation. */
export interface Lap {
  operation: string;
  anycurve: number;
  noble: number;
  backend: string;
}

/** A file that was dropped. */
export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

/** A passport's files and what to trust, in any order, and the day on which to check them if it is not today. */
export interface PassportFiles {
  files: NamedFile[];
  day: string;
}

/** One thing that is known about a passport, or is not. */
export interface Finding {
  tone: 'good' | 'warning' | 'bad' | 'unknown';
  label: string;
  text: string;
}

/** The verdict on a passport. */
export interface PassportResult {
  answers: Finding[];
  findings: Finding[];
  holder?: Card;
  /** A JPEG as a data URL. */
  portrait?: string;
}

/** The chips that can be read. */
export type ChipScenario = 'genuine' | 'mapped' | 'old' | 'copy' | 'hiding' | 'forged' | 'stranger' | 'wrong-mrz';

/** A command to a chip and its response, in hex. */
export interface Exchange {
  name: string;
  encrypted: boolean;
  command: string;
  response: string;
}

/** The exchanges of one protocol or one file. */
export interface Stage {
  title: string;
  summary: string;
  exchanges: Exchange[];
}

/** A read's stages come one by one, and its result last. */
export type ReadingStep = { stage: Stage } | { result: PassportResult };

/** The work that the page can ask for: each job's input, and what it gives at each step. */
export interface Jobs {
  explain: { input: Subject; step: Card[] };
  sample: { input: SampleName; step: Subject };
  handshake: { input: Setup; step: HandshakeStep };
  passport: { input: PassportFiles; step: { sorted: Fact[]; result?: PassportResult } };
  specimen: { input: undefined; step: NamedFile[] };
  reading: { input: ChipScenario; step: ReadingStep };
  race: { input: string; step: Lap };
}

/** Why a job failed. */
export interface Failure {
  message: string;
  code?: string;
}

/** The worker's answer to a request for the next step. */
export type Reply<Step> = IteratorResult<Step, void> | { failure: Failure };
