import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

const FLAGS = [
  '-XX:TieredStopAtLevel=1',
  '-Dfile.encoding=UTF-8',
  '-Duser.language=en',
  '--add-exports=jdk.jartool/sun.security.tools.jarsigner=ALL-UNNAMED',
  '--add-exports=java.base/sun.security.tools.keytool=ALL-UNNAMED',
];
const END_OF_OUTPUT = '\0\n';

/** jarsigner and keytool, in one JVM. A tool that fails ends the JVM, and the next command starts another. */
export class Jdk {
  readonly #folder: string;
  #process?: ChildProcessWithoutNullStreams;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Runs `jarsigner ...`, `keytool ...` or `stream JAR`, and gives its output. It throws that if the tool fails. */
  run(line: string): Promise<string> {
    const java = (this.#process ??= this.#start());
    return new Promise((resolve, reject) => {
      let output = '';
      const onClose = (status: number) => reject(new Error(`${line}: status ${status}\n${output}`));
      const onData = (text: string) => {
        if (!(output += text).endsWith(END_OF_OUTPUT)) return;
        java.off('close', onClose).stdout.off('data', onData);
        resolve(output.slice(0, -END_OF_OUTPUT.length));
      };
      java.on('close', onClose).stdout.on('data', onData);
      java.stdin.write(`${line.trim().split(/\s+/).join('\t')}\n`);
    });
  }

  async stop() {
    this.#process?.stdin.end();
    if (this.#process) await once(this.#process, 'close');
  }

  #start() {
    const java = spawn('java', [...FLAGS, join(import.meta.dirname, 'Tools.java')], { cwd: this.#folder });
    java.stdout.setEncoding('utf8');
    java.stderr.pipe(process.stderr);
    return java.on('close', () => (this.#process = undefined));
  }
}
