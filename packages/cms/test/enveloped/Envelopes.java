import java.io.FileReader;
import java.nio.file.*;
import java.security.*;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.spec.MGF1ParameterSpec;
import javax.crypto.spec.*;
import org.bouncycastle.asn1.*;
import org.bouncycastle.asn1.cms.*;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.*;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.operator.*;
import org.bouncycastle.operator.jcajce.JcaAlgorithmParametersConverter;

/** For each KIND: decrypts KIND.ours.MODE to KIND.read.MODE, and encrypts the file "content" to KIND.theirs.MODE. */
public class Envelopes {
  static final char[] PASSWORD = "word".toCharArray();

  public static void main(String[] kinds) throws Exception {
    Security.insertProviderAt(new BouncyCastleProvider(), 1);
    var content = new CMSProcessableByteArray(Files.readAllBytes(Path.of("content")));
    for (String kind : kinds) {
      for (String mode : new String[] {"gcm", "cbc"}) {
        byte[] ours = Files.readAllBytes(Path.of(kind + ".ours." + mode));
        var infos = mode.equals("gcm") ? new CMSAuthEnvelopedData(ours).getRecipientInfos() : new CMSEnvelopedData(ours).getRecipientInfos();
        Files.write(Path.of(kind + ".read." + mode), infos.iterator().next().getContent(recipient(kind, mode.equals("gcm"))));
      }
      var authenticated = new CMSAuthEnvelopedDataGenerator();
      authenticated.addRecipientInfoGenerator(sender(kind));
      var attribute = new Attribute(new ASN1ObjectIdentifier("1.2.3.4"), new DERSet(new ASN1Integer(5)));
      authenticated.setAuthenticatedAttributeGenerator(new SimpleAttributeTableGenerator(new AttributeTable(attribute)));
      var gcm = (OutputAEADEncryptor) new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES256_GCM).build();
      Files.write(Path.of(kind + ".theirs.gcm"), authenticated.generate(content, gcm).getEncoded());
      for (String mode : new String[] {"cbc", "appended"}) {
        var plain = new CMSEnvelopedDataGenerator();
        plain.addRecipientInfoGenerator(sender(kind));
        var cipher = new JceCMSContentEncryptorBuilder(mode.equals("cbc") ? CMSAlgorithm.AES128_CBC : CMSAlgorithm.AES128_GCM);
        Files.write(Path.of(kind + ".theirs." + mode), plain.generate(content, cipher.build()).getEncoded());
      }
    }
  }

  static Object pem(String file) throws Exception {
    try (var parser = new PEMParser(new FileReader(file))) {
      return parser.readObject();
    }
  }

  static Recipient recipient(String kind, boolean isAuthenticated) throws Exception {
    if (kind.equals("password")) return new JcePasswordEnvelopedRecipient(PASSWORD);
    var key = new JcaPEMKeyConverter().getPrivateKey((PrivateKeyInfo) pem(kind + ".key"));
    if (!kind.startsWith("RSA")) return new JceKeyAgreeEnvelopedRecipient(key);
    return isAuthenticated ? new JceKeyTransAuthEnvelopedRecipient(key) : new JceKeyTransEnvelopedRecipient(key);
  }

  static RecipientInfoGenerator sender(String kind) throws Exception {
    if (kind.equals("password")) {
      return new JcePasswordRecipientInfoGenerator(CMSAlgorithm.AES256_CBC, PASSWORD).setPRF(PasswordRecipient.PRF.HMacSHA512);
    }
    X509Certificate certificate = new JcaX509CertificateConverter().getCertificate((X509CertificateHolder) pem(kind + ".pem"));
    if (kind.startsWith("RSA")) {
      var oaep = new OAEPParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, PSource.PSpecified.DEFAULT);
      var algorithm = new JcaAlgorithmParametersConverter().getAlgorithmIdentifier(PKCSObjectIdentifiers.id_RSAES_OAEP, oaep);
      return new JceKeyTransRecipientInfoGenerator(certificate, algorithm);
    }
    var generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(((ECPublicKey) certificate.getPublicKey()).getParams());
    var pair = generator.generateKeyPair();
    return new JceKeyAgreeRecipientInfoGenerator(CMSAlgorithm.ECDH_SHA384KDF, pair.getPrivate(), pair.getPublic(), CMSAlgorithm.AES256_WRAP)
        .setUserKeyingMaterial(new byte[] {1, 2, 3})
        .addRecipient(certificate);
  }
}
