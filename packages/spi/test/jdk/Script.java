import java.io.*;
import java.security.*;
import java.security.spec.*;
import java.util.*;
import javax.crypto.*;
import javax.crypto.spec.*;

/** Runs one call for each line of standard input, and prints its result or its exception. script.ts is its twin. */
public class Script {
  static final HexFormat HEX = HexFormat.of();
  static final Map<String, Key> keys = new HashMap<>();
  static KeyAgreement agreement;
  static Signature signature;
  static Cipher cipher;
  static Mac mac;
  static byte[] buffer;

  public static void main(String[] arguments) throws IOException {
    StringBuilder output = new StringBuilder();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; output.append('\n')) {
      try {
        Object result = call(line.split(" ", -1));
        output.append(result instanceof byte[] bytes ? HEX.formatHex(bytes) : result);
      } catch (Exception exception) {
        output.append(exception.getClass().getSimpleName().replace("Exception", "Error"));
      }
    }
    System.out.print(output);
  }

  static AlgorithmParameterSpec params(String text) throws Exception {
    String[] word = text.split(":");
    return switch (word[0]) {
      case "curve" -> {
        AlgorithmParameters curve = AlgorithmParameters.getInstance("EC");
        curve.init(new ECGenParameterSpec(word[1]));
        yield curve.getParameterSpec(ECParameterSpec.class);
      }
      case "named" -> new NamedParameterSpec(word[1]);
      case "pss" -> new PSSParameterSpec(word[1], "MGF1", new MGF1ParameterSpec(word[1]), Integer.parseInt(word[2]), 1);
      case "oaep" -> new OAEPParameterSpec(word[1], "MGF1", new MGF1ParameterSpec(word[2]), new PSource.PSpecified(HEX.parseHex(word.length > 3 ? word[3] : "")));
      case "eddsa" -> new EdDSAParameterSpec(Boolean.parseBoolean(word[1]), HEX.parseHex(word[2]));
      case "gcm" -> new GCMParameterSpec(Integer.parseInt(word[1]), HEX.parseHex(word[2]));
      case "iv" -> new IvParameterSpec(HEX.parseHex(word[1]));
      default -> null;
    };
  }

  static int number(String text) {
    return Integer.parseInt(text);
  }

  static byte[] define(String name, Key key) {
    keys.put(name, key);
    return key.getEncoded();
  }

  static Object call(String[] word) throws Exception {
    switch (word[0]) {
      case "generate": {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(word[1]);
        if (word.length > 2) generator.initialize(Integer.parseInt(word[2]));
        KeyPair pair = generator.generateKeyPair();
        return HEX.formatHex(pair.getPrivate().getEncoded()) + " " + HEX.formatHex(pair.getPublic().getEncoded());
      }
      case "private":
        return define(word[1], KeyFactory.getInstance(word[2]).generatePrivate(new PKCS8EncodedKeySpec(HEX.parseHex(word[3]))));
      case "public":
        return define(word[1], KeyFactory.getInstance(word[2]).generatePublic(new X509EncodedKeySpec(HEX.parseHex(word[3]))));
      case "secret": return define(word[1], new SecretKeySpec(HEX.parseHex(word[3]), word[2]));
      case "describe": return keys.get(word[1]).getAlgorithm() + " " + keys.get(word[1]).getFormat();

      case "KeyAgreement":
        agreement = word.length > 2 ? KeyAgreement.getInstance(word[1], word[2]) : KeyAgreement.getInstance(word[1]);
        return agreement.getAlgorithm();
      case "init":
        if (word.length > 2) agreement.init(keys.get(word[1]), params(word[2]));
        else agreement.init(keys.get(word[1]));
        break;
      case "doPhase": return agreement.doPhase(keys.get(word[1]), Boolean.parseBoolean(word[2])) != null;
      case "generateSecret": return agreement.generateSecret();
      case "generateSecretKey": return agreement.generateSecret(word[1]).getEncoded();
      case "generateSecretInto": {
        byte[] output = new byte[Integer.parseInt(word[1])];
        return agreement.generateSecret(output, Integer.parseInt(word[2])) + " " + HEX.formatHex(output);
      }

      case "Signature": return (signature = Signature.getInstance(word[1])).getAlgorithm();
      case "initSign": signature.initSign((PrivateKey) keys.get(word[1])); break;
      case "initVerify": signature.initVerify((PublicKey) keys.get(word[1])); break;
      case "setParameter": signature.setParameter(params(word[1])); break;
      case "getParameters": return signature.getParameters() == null ? null : signature.getParameters().getEncoded();
      case "update": signature.update(HEX.parseHex(word[1])); break;
      case "sign": return signature.sign();
      case "verify": return signature.verify(HEX.parseHex(word[1]));

      case "Cipher": return (cipher = Cipher.getInstance(word[1])).getAlgorithm();
      case "cipherInit": cipher.init(Integer.parseInt(word[1]), keys.get(word[2]), params(word[3])); break;
      case "updateAAD": cipher.updateAAD(HEX.parseHex(word[1])); break;
      case "cipherFinal": return cipher.doFinal(HEX.parseHex(word[1]));

      case "Mac": return (mac = Mac.getInstance(word[1])).getAlgorithm();
      case "macInit": mac.init(keys.get(word[1])); break;
      case "macUpdate": mac.update(HEX.parseHex(word[1])); break;
      case "macReset": mac.reset(); break;
      case "macFinal": return mac.doFinal();

      case "buffer": buffer = HEX.parseHex(word[1]); break;
      case "showBuffer": return buffer;
      case "secretPart": return define(word[1], new SecretKeySpec(buffer, number(word[2]), number(word[3]), "AES"));
      case "ivPart": return new IvParameterSpec(buffer, number(word[1]), number(word[2])).getIV();
      case "gcmPart": return new GCMParameterSpec(128, buffer, number(word[1]), number(word[2])).getIV();
      case "digestInto": return MessageDigest.getInstance("SHA-256").digest(buffer, number(word[1]), number(word[2]));
      case "macFinalInto": mac.doFinal(buffer, number(word[1])); break;
      case "signInto": return signature.sign(buffer, number(word[1]), number(word[2]));
      case "cipherUpdateInto": return cipher.update(buffer, number(word[1]), number(word[2]), buffer, number(word[3]));
      case "cipherFinalPart": return cipher.doFinal(buffer, number(word[1]), number(word[2]));
      case "cipherFinalPartInto": return cipher.doFinal(buffer, number(word[1]), number(word[2]), buffer, number(word[3]));
      case "cipherFinalInto": return cipher.doFinal(buffer, number(word[1]));
      default: throw new Error("no such call: " + word[0]);
    }
    return "ok";
  }
}
