import java.io.*;
import java.math.BigInteger;
import java.nio.file.*;
import java.security.*;
import java.util.*;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.*;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.operator.jcajce.JcaDigestCalculatorProviderBuilder;
import org.bouncycastle.tsp.*;
import org.bouncycastle.util.CollectionStore;

/** For each NAME:ALGORITHM, checks our files with Bouncy Castle, and writes its own. One line tells each verdict. */
public class Peer {
  public static void main(String[] args) throws Exception {
    Security.addProvider(new BouncyCastleProvider());
    byte[] content = read("content");
    for (String arg : args) {
      String name = arg.split(":")[0], algorithm = arg.split(":")[1];
      System.out.println(name + " attached " + verify(new CMSSignedData(read(name + ".ours"))));
      System.out.println(name + " detached " + verify(detached(content, name)));
      System.out.println(name + " changed " + verify(detached(new byte[3], name)));

      X509CertificateHolder certificate = new X509CertificateHolder(read(name + ".der"));
      PrivateKey key = new JcaPEMKeyConverter().setProvider("BC").getPrivateKey(PrivateKeyInfo.getInstance(read(name + ".p8")));
      for (boolean direct : new boolean[] {false, true}) {
        CMSSignedDataGenerator generator = new CMSSignedDataGenerator();
        generator.addSignerInfoGenerator(signer().setDirectSignature(direct).build(algorithm, key, certificate));
        generator.addCertificate(certificate);
        write(name + (direct ? ".bare" : ".theirs"), generator.generate(new CMSProcessableByteArray(content), true).getEncoded());
      }

      TimeStampRequest request = new TimeStampRequest(read("request.tsq"));
      TimeStampResponse response = new TimeStampResponse(read(name + ".ours.tsr"));
      response.validate(request);
      response.getTimeStampToken().validate(verifier(certificate));
      TimeStampTokenGenerator tokens = new TimeStampTokenGenerator(
          signer().build(algorithm, key, certificate),
          new JcaDigestCalculatorProviderBuilder().build().get(new AlgorithmIdentifier(NISTObjectIdentifiers.id_sha256)),
          new ASN1ObjectIdentifier("2.999.1"));
      tokens.addCertificates(new CollectionStore<>(List.of(certificate)));
      write(name + ".theirs.tsr",
          new TimeStampResponseGenerator(tokens, TSPAlgorithms.ALLOWED).generate(request, BigInteger.ONE, new Date()).getEncoded());
    }
  }

  static CMSSignedData detached(byte[] content, String name) throws Exception {
    return new CMSSignedData(new CMSProcessableByteArray(content), read(name + ".detached"));
  }

  /** Gives the number of good signatures, countersignatures included, or 0 if any is bad. */
  static int verify(CMSSignedData message) throws Exception {
    Deque<SignerInformation> signers = new ArrayDeque<>(message.getSignerInfos().getSigners());
    int count = 0;
    for (SignerInformation signer; (signer = signers.poll()) != null; count++) {
      Object certificate = message.getCertificates().getMatches(signer.getSID()).iterator().next();
      try {
        if (!signer.verify(verifier((X509CertificateHolder) certificate))) return 0;
      } catch (CMSSignerDigestMismatchException mismatch) {
        return 0;
      }
      signers.addAll(signer.getCounterSignatures().getSigners());
    }
    return count;
  }

  static JcaSimpleSignerInfoGeneratorBuilder signer() throws Exception {
    return new JcaSimpleSignerInfoGeneratorBuilder().setProvider("BC");
  }

  static SignerInformationVerifier verifier(X509CertificateHolder certificate) throws Exception {
    return new JcaSimpleSignerInfoVerifierBuilder().setProvider("BC").build(certificate);
  }

  static byte[] read(String name) throws IOException {
    return Files.readAllBytes(Path.of(name));
  }

  static void write(String name, byte[] bytes) throws IOException {
    Files.write(Path.of(name), bytes);
  }
}
