import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.jar.JarEntry;
import java.util.jar.JarInputStream;

/** Runs the JDK's tools many times in one JVM. Each line of input is a command, with tabs between its words. */
public class Tools {
  public static void main(String[] unused) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    System.setErr(System.out);
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = line.split("\t");
      String[] arguments = Arrays.copyOfRange(words, 1, words.length);
      switch (words[0]) {
        case "jarsigner" -> sun.security.tools.jarsigner.Main.main(arguments);
        case "keytool" -> sun.security.tools.keytool.Main.main(arguments);
        default -> stream(arguments[0]);
      }
      System.out.println("\0");
    }
  }

  /** Prints how many signers a streaming reader finds for each file. */
  static void stream(String path) throws Exception {
    try (var jar = new JarInputStream(Files.newInputStream(Path.of(path)))) {
      for (JarEntry entry; (entry = jar.getNextJarEntry()) != null; ) {
        jar.readAllBytes();
        System.out.println(entry.getName() + " " + (entry.getCodeSigners() == null ? 0 : entry.getCodeSigners().length));
      }
    }
  }
}
