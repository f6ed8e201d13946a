// Takes an empty folder, then PEM files. Writes a store for Java and a bundle for OpenSSL, each with those certificates
// beside the image's own. Written in the Java that Janino compiles: no lambdas, and no inferred types.
import java.io.*;
import java.security.KeyStore;
import java.security.cert.*;
import java.util.*;
import javax.net.ssl.*;

public class Trust {
  private static final String[] SYSTEM_BUNDLES = {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"};

  public static void main(String[] args) throws Exception {
    TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init((KeyStore) null);
    Set all = new LinkedHashSet(Arrays.asList(((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers()));
    for (String bundle : SYSTEM_BUNDLES) all.addAll(read(new File(bundle)));
    for (int index = 1; index < args.length; index++) {
      File file = new File(args[index]);
      Collection given = read(file);
      if (given.isEmpty()) {
        System.err.println("trust." + file.getName() + " holds no certificate. Give the authority's, in PEM.");
        System.exit(1);
      }
      all.addAll(given);
    }

    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    Writer pem = new FileWriter(new File(args[0], "bundle.pem"));
    for (Object item : all.toArray()) {
      store.setCertificateEntry("authority-" + store.size(), (X509Certificate) item);
      String text = Base64.getMimeEncoder(64, new byte[] {10}).encodeToString(((X509Certificate) item).getEncoded());
      pem.write("-----BEGIN CERTIFICATE-----\n" + text + "\n-----END CERTIFICATE-----\n");
    }
    pem.close();
    OutputStream out = new FileOutputStream(new File(args[0], "store.jks"));
    store.store(out, "changeit".toCharArray());
    out.close();
  }

  private static Collection read(File file) {
    try {
      return CertificateFactory.getInstance("X.509").generateCertificates(new BufferedInputStream(new FileInputStream(file)));
    } catch (Exception unreadable) {
      return new ArrayList();
    }
  }
}
