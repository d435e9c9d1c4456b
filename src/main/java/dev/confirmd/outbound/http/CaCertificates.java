package dev.confirmd.outbound.http;

import dev.confirmd.text.BadInput;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.ssl.SSLContexts;

/**
 * The certificates of a private CA, which a webhook or a notice trusts in place of the system's.
 */
public final class CaCertificates {
  private CaCertificates() {}

  /** Reads the certificates in a PEM file's text, and ignores its other contents. */
  public static List<X509Certificate> parse(String pem) {
    List<X509Certificate> found =
        Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)-----END")
            .matcher(pem)
            .results()
            .map(block -> decode(block.group(1)))
            .toList();
    if (found.isEmpty()) {
      throw new BadInput(
          "the file has no certificate: give one in PEM form, which starts with -----BEGIN CERTIFICATE-----");
    }
    return found;
  }

  private static X509Certificate decode(String base64) {
    try {
      return (X509Certificate)
          CertificateFactory.getInstance("X.509")
              .generateCertificate(
                  new ByteArrayInputStream(Base64.getMimeDecoder().decode(base64)));
    } catch (CertificateException | IllegalArgumentException e) {
      throw new BadInput("a certificate in the file is damaged: copy it again");
    }
  }

  public static SSLContext trusting(List<X509Certificate> authorities) {
    try {
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      for (X509Certificate each : authorities) {
        trusted.setCertificateEntry("ca" + trusted.size(), each);
      }
      return SSLContexts.custom().loadTrustMaterial(trusted, null).build();
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("cannot set up TLS", e);
    }
  }
}
