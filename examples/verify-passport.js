// Reads and verifies a simulated e-passport, and refuses a forgery and a copied chip.
import { readDocument, TrustStore, verifyDocument } from '@anycurve/emrtd';
import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';

// A made-up passport. With a real one, `transmit` is your reader's, and `mrz` is the lines at the foot of the photo page.
const { files, keys, mrz, issuer } = createSpecimen();
// The certificates of the states that you trust. Real ones come from a master list.
const trust = new TrustStore([issuer.csca]);

async function inspect({ transmit }) {
  const reading = await readDocument(transmit, { mrz });
  // This throws unless the state has signed the name (DG1) and the portrait (DG2), and the chip is the original.
  const { data, chip, contents } = verifyDocument(reading, { trust, require: ['DG1', 'DG2', 'chip'] });
  return `${contents.mrz.givenNames} ${contents.mrz.surname}: the data is ${data}, and the chip is ${chip}`;
}

const refusal = (error) => `refused with ${error.code}`;

console.log('The passport:', await inspect(new SimulatedChip({ files, ...keys })));

const changedName = files.DG1.with(20, 'X'.charCodeAt(0));
const forgery = new SimulatedChip({ files: { ...files, DG1: changedName }, mrz, ...keys });
console.log('With another name:', await inspect(forgery).catch(refusal));

// Anyone who can read the files can copy them, but not the chip's private keys.
console.log('Copied to another chip:', await inspect(new SimulatedChip({ files })).catch(refusal));
