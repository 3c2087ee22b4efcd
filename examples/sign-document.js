// Signs a document, and checks the signature and who made it. The signature is detached CMS, as in a .p7s file.
import { CmsError, createSignedData, verifySignedData } from '@anycurve/cms';
import { generateKeyPair } from '@anycurve/spi';
import { caExtensions, createCertificate } from '@anycurve/x509';

// A CA certifies Alice's key. In real use, you load her key and both certificates from files.
const [caKeys, aliceKeys] = [generateKeyPair('brainpoolP384r1'), generateKeyPair('brainpoolP256r1')];
const byCa = { signingKey: caKeys.privateKey, notAfter: new Date(Date.now() + 86_400_000) };
const ca = createCertificate({
  ...byCa,
  subject: 'CN=Example CA',
  publicKey: caKeys.publicKey,
  extensions: caExtensions(),
});
const certificate = createCertificate({ ...byCa, issuer: ca, subject: 'CN=Alice', publicKey: aliceKeys.publicKey });

const document = Buffer.from('I owe Bob 10 euros.');
const signature = createSignedData(document, { signingKey: aliceKeys.privateKey, certificate }, { detached: true }).der;
console.log(`The signature has ${signature.length} bytes.`);

// Bob needs the document, the signature and the CA's certificate. The call throws unless all is well.
const { signers } = verifySignedData(signature, { content: document, roots: [ca] });
console.log(`It was made by ${signers[0].certificate.subject}, whom ${ca.subject} vouches for.`);

try {
  verifySignedData(signature, { content: Buffer.from('I owe Bob 99 euros.'), roots: [ca] });
} catch (error) {
  if (!(error instanceof CmsError)) throw error;
  console.log(`A changed document is refused: ${error.code}`);
}
