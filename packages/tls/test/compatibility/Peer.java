import java.io.*;
import java.net.InetAddress;
import java.nio.file.*;
import java.security.*;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import javax.net.ssl.*;

/** The JDK as a peer. Each line of input is an order, and is answered with a port, a page or an error. */
public class Peer {
  static SSLServerSocket listener;

  record Order(String role, String port, String ca, String key, String cert, String clientKey, String alpn, String resume, String keyUpdate) {}

  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      var w = Arrays.stream(line.split("\t")).map(word -> word.equals("-") ? null : word).toArray(String[]::new);
      var order = new Order(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8]);
      try {
        System.out.println(order.role.equals("server") ? serve(order) : fetch(order).replaceAll("\\s+", " "));
      } catch (Exception error) {
        System.out.println("error: " + error);
      }
    }
    System.exit(0);
  }

  static int serve(Order order) throws Exception {
    if (listener != null) listener.close();
    var server = (SSLServerSocket) context(order).getServerSocketFactory().createServerSocket(0, 8, InetAddress.getByName("127.0.0.1"));
    server.setNeedClientAuth(order.clientKey != null);
    listener = server;
    new Thread(() -> {
      while (!server.isClosed()) {
        try (var socket = (SSLSocket) server.accept()) {
          configure(socket, order);
          var request = new BufferedReader(new InputStreamReader(socket.getInputStream()));
          for (String line = request.readLine(); line != null && !line.isEmpty(); ) line = request.readLine();
          send(socket, order, "HTTP/1.0 200 OK\r\n\r\n");
          socket.shutdownOutput();
          request.transferTo(Writer.nullWriter());
        } catch (IOException error) {
          if (!server.isClosed()) System.err.println("the JDK's server: " + error);
        }
      }
    }).start();
    return server.getLocalPort();
  }

  static String fetch(Order order) throws Exception {
    var factory = context(order).getSocketFactory();
    String page = null;
    for (int visit = 0; visit < (order.resume == null ? 1 : 2); visit++) {
      try (var socket = (SSLSocket) factory.createSocket("127.0.0.1", Integer.parseInt(order.port))) {
        configure(socket, order);
        socket.startHandshake();
        send(socket, order, "GET / HTTP/1.0\r\n\r\n");
        page = new String(socket.getInputStream().readAllBytes());
      }
    }
    return page;
  }

  static void send(SSLSocket socket, Order order, String text) throws IOException {
    // In an established TLS 1.3 connection this sends a KeyUpdate that asks for one in return.
    if (order.keyUpdate != null) socket.startHandshake();
    socket.getOutputStream().write(text.getBytes());
  }

  static void configure(SSLSocket socket, Order order) throws IOException {
    var parameters = socket.getSSLParameters();
    if (socket.getUseClientMode()) parameters.setEndpointIdentificationAlgorithm("HTTPS");
    if (order.alpn != null) parameters.setApplicationProtocols(new String[] {order.alpn});
    socket.setSSLParameters(parameters);
    socket.setTcpNoDelay(true);
  }

  static SSLContext context(Order order) throws Exception {
    var store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setCertificateEntry("ca", certificate(order.ca));
    var password = new char[0];
    if (order.key != null) {
      var leaf = certificate(order.cert);
      var der = Base64.getMimeDecoder().decode(Files.readString(Path.of(order.key)).replaceAll("-----[A-Z ]+-----", ""));
      var key = KeyFactory.getInstance(leaf.getPublicKey().getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(der));
      store.setKeyEntry("own", key, password, new Certificate[] {leaf});
    }
    var keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(store, password);
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    System.setProperty("jdk.tls.server.enableSessionTicketExtension", String.valueOf(!"id".equals(order.resume)));
    var context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }

  static Certificate certificate(String path) throws Exception {
    try (var file = new FileInputStream(path)) {
      return CertificateFactory.getInstance("X.509").generateCertificate(file);
    }
  }
}
