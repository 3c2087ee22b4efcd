// Builds what is out of date, and then runs the command line, or without arguments the main example.
import { build, undoPackageManager } from './launch.js';

undoPackageManager();
build('@anycurve/cli');
if (process.argv.length > 2) {
  await import('../apps/cli/bin/anycurve.js');
} else {
  await import('../examples/own-base-point.js');
  console.log('\nWith arguments this is the command line. Try: npx --yes pnpm@10 start --help');
  console.log('For the other examples: npx --yes pnpm@10 example');
}
