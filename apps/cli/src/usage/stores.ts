import type { Command } from 'commander';
import { addExamples, addOpening, type Lazy } from './options.ts';

const LIST = 'store list keys.p12 --password env:PASSWORD';
const ADD = 'store add keys.p12 site.key site.pem ca.pem --alias site';

/** Declares the commands for key stores. */
export function addStoreCommands(program: Command, lazy: Lazy): void {
  const store = program.command('store').description('list and change PKCS#12 and JKS key stores');
  addExamples(store, [LIST, ADD], 'A store is changed in place. "store add" makes one that does not exist.');
  const declare = (name: string, description: string): Command =>
    store.command(name).description(description).argument('<STORE>');

  const list = declare('list', 'list the entries of a store').option('--json', 'write JSON');
  addExamples(addOpening(list), [LIST]).action(lazy(() => import('../commands/store-list.ts')));

  const add = declare('add', 'add a key with its chain, or a trusted certificate')
    .argument('<FILE...>')
    .requiredOption('--alias <NAME>', 'the alias of the new entry')
    .option('-f, --force', 'replace the entry that has this alias, or its chain');
  addOpening(add)
    .option('--from-password <SOURCE>', "the password of FILE, if it is not the store's")
    .option('--from-alias <NAME>', 'the entry to take, if FILE is a store')
    .option('--key-password <SOURCE>', 'the password of the key, if it has its own');
  addExamples(
    add,
    [ADD, 'store add truststore.jks ca.pem --alias example-ca', 'store add keys.p12 renewed.pem --alias site --force'],
    'If STORE does not exist, it is made, as PKCS#12 under --password. For a new JKS, use "anycurve convert".\n' +
      'Certificates alone, under the alias of a key, become the chain of that key.',
  ).action(lazy(() => import('../commands/store-add.ts')));

  const remove = declare('delete', 'remove an entry').requiredOption('--alias <NAME>', 'the entry to remove');
  addExamples(addOpening(remove), ['store delete keys.p12 --alias site']).action(
    lazy(() => import('../commands/store-delete.ts')),
  );

  const rename = declare('rename', 'give an entry another alias')
    .requiredOption('--alias <NAME>', 'the entry to rename')
    .requiredOption('--to <NAME>', 'its new alias');
  addExamples(addOpening(rename), ['store rename keys.p12 --alias site --to server']).action(
    lazy(() => import('../commands/store-rename.ts')),
  );

  const password = declare('password', 'change the password of a store and its keys').option(
    '--out-password <SOURCE>',
    'the new password: pass:TEXT, env:NAME, file:PATH or prompt',
  );
  addExamples(addOpening(password), ['store password keys.p12 --password env:OLD --out-password env:NEW']).action(
    lazy(() => import('../commands/store-password.ts')),
  );
}
