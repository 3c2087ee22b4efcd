import java.math.BigInteger;
import java.nio.file.*;
import java.security.*;
import java.security.spec.*;
import java.util.*;
import org.bouncycastle.asn1.*;
import org.bouncycastle.asn1.icao.*;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.*;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.jce.ECNamedCurveTable;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.DefaultDigestAlgorithmIdentifierFinder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** For each argument KEY_HASH_SIGNATURE, writes a CSCA, a security object over DG1 and DG2 in BER, and a master list. */
public class SecurityObjects {
  static final X500Name CSCA = new X500Name("C=UT,CN=CSCA");

  public static void main(String[] kinds) throws Exception {
    Security.addProvider(new BouncyCastleProvider());
    for (String kind : kinds) {
      String[] parts = kind.split("_");
      String hash = parts[1], signature = parts[2];
      KeyPair root = keys(parts[0]), signer = keys(parts[0]);
      X509CertificateHolder csca = certify(CSCA, root, root, signature, KeyUsage.keyCertSign, null);
      Files.write(Path.of(kind + ".csca"), csca.getEncoded());

      DataGroupHash[] hashes = new DataGroupHash[2];
      for (int number = 1; number <= 2; number++) {
        byte[] digest = MessageDigest.getInstance(hash).digest(Files.readAllBytes(Path.of("DG" + number)));
        hashes[number - 1] = new DataGroupHash(number, new DEROctetString(digest));
      }
      AlgorithmIdentifier algorithm = new DefaultDigestAlgorithmIdentifierFinder().find(hash);
      LDSSecurityObject object = hash.equals("SHA-1")
          ? new LDSSecurityObject(algorithm, hashes)
          : new LDSSecurityObject(algorithm, hashes, new LDSVersionInfo("0108", "040000"));
      X500Name name = new X500Name("C=UT,CN=Signer");
      Files.write(Path.of(kind + ".sod"), sign(ICAOObjectIdentifiers.id_icao_ldsSecurityObject, object, signer,
          certify(name, signer, root, signature, KeyUsage.digitalSignature, null), signature));

      ASN1ObjectIdentifier purpose = ICAOObjectIdentifiers.id_icao_cscaMasterListSigningKey;
      CscaMasterList list = new CscaMasterList(new org.bouncycastle.asn1.x509.Certificate[] {csca.toASN1Structure()});
      Files.write(Path.of(kind + ".ml"), sign(ICAOObjectIdentifiers.id_icao_cscaMasterList, list, signer,
          certify(name, signer, root, signature, KeyUsage.digitalSignature, purpose), signature));
    }
  }

  /** A curve is given by its numbers, so that certificates spell it out. */
  static KeyPair keys(String kind) throws Exception {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(kind.equals("RSA") ? "RSA" : "EC", "BC");
    if (kind.equals("RSA")) {
      generator.initialize(new RSAKeyGenParameterSpec(1024, BigInteger.valueOf(3)));
    } else {
      var curve = ECNamedCurveTable.getParameterSpec(kind);
      generator.initialize(new org.bouncycastle.jce.spec.ECParameterSpec(curve.getCurve(), curve.getG(), curve.getN(), curve.getH()));
    }
    return generator.generateKeyPair();
  }

  static X509CertificateHolder certify(X500Name name, KeyPair keys, KeyPair root, String signature, int usage,
      ASN1ObjectIdentifier purpose) throws Exception {
    long now = System.currentTimeMillis(), day = 86_400_000;
    var builder = new JcaX509v3CertificateBuilder(CSCA, BigInteger.valueOf(usage), new Date(now - day),
        new Date(now + day), name, keys.getPublic());
    builder.addExtension(Extension.keyUsage, true, new KeyUsage(usage));
    if (purpose != null) builder.addExtension(Extension.extendedKeyUsage, true, new DERSequence(purpose));
    return builder.build(new JcaContentSignerBuilder(signature).setProvider("BC").build(root.getPrivate()));
  }

  static byte[] sign(ASN1ObjectIdentifier type, ASN1Object content, KeyPair keys, X509CertificateHolder certificate,
      String signature) throws Exception {
    CMSSignedDataGenerator generator = new CMSSignedDataGenerator();
    generator.addSignerInfoGenerator(
        new JcaSimpleSignerInfoGeneratorBuilder().setProvider("BC").build(signature, keys.getPrivate(), certificate));
    generator.addCertificate(certificate);
    return generator.generate(new CMSProcessableByteArray(type, content.getEncoded()), true).getEncoded();
  }
}
