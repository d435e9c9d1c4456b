package dev.confirmd.testing;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.ssl.SSLContexts;

/**
 * A self-signed certificate for 127.0.0.1, or for its own name if that has an underscore, which the
 * JDK's keytool makes.
 */
public record Certificate(KeyStore keys, Path pem) {
  private static final String PASSWORD = "password";

  public static Certificate make(Path folder, String name) throws Exception {
    Path store = folder.resolve(name + ".p12");
    Programs.run(
        "",
        Path.of(System.getProperty("java.home"), "bin", "keytool"),
        "-genkeypair",
        "-keyalg",
        "EC",
        "-alias",
        "own",
        "-dname",
        "CN=" + name,
        "-ext",
        name.contains("_") ? "bc=ca:true" : "san=ip:127.0.0.1",
        "-keystore",
        store,
        "-storepass",
        PASSWORD);
    KeyStore keys = KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
    return new Certificate(
        keys,
        Files.writeString(
            folder.resolve(name + ".pem"),
            pem("CERTIFICATE", keys.getCertificate("own").getEncoded())));
  }

  private static String pem(String kind, byte[] bytes) {
    return "-----BEGIN %s-----\n%s\n-----END %1$s-----\n"
        .formatted(kind, Base64.getMimeEncoder().encodeToString(bytes))
        .replace("\r", "");
  }

  public String keyAsPem() throws GeneralSecurityException {
    return pem("PRIVATE KEY", keys.getKey("own", PASSWORD.toCharArray()).getEncoded());
  }

  public SSLContext forServer() throws GeneralSecurityException {
    return SSLContexts.custom().loadKeyMaterial(keys, PASSWORD.toCharArray()).build();
  }
}
