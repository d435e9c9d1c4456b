package dev.confirmd.outbound.notice;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import dev.confirmd.outbound.http.CaCertificates;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import jakarta.mail.Address;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import jakarta.mail.SendFailedException;
import jakarta.mail.Session;
import jakarta.mail.Transport;
import jakarta.mail.internet.AddressException;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeMessage;
import java.io.UnsupportedEncodingException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends mail through an SMTP server. Under TLS the server's certificate is always checked, and a
 * password leaves the machine only under TLS.
 */
public final class Mail implements Destination {
  private final MailServer server;
  private final @Nullable String user;
  private final @Nullable Secret password;
  private final String from;
  private final List<String> to;
  private final List<X509Certificate> authorities;

  /**
   * Creates the destination.
   *
   * @param authorities the CAs to trust; empty for the system's
   */
  public Mail(
      MailServer server,
      @Nullable String user,
      @Nullable Secret password,
      String from,
      List<String> to,
      List<X509Certificate> authorities) {
    this.server = server;
    this.user = user;
    this.password = password;
    this.from = from;
    this.to = to;
    this.authorities = authorities;
  }

  /** Reads one mailbox, with or without a name. */
  public static String mailbox(String text) {
    try {
      if (Show.oneLine(text).equals(text)
          && new InternetAddress(text, true).getAddress().matches("[!-~]+@[!-~]+")) {
        return text;
      }
    } catch (AddressException e) {
      throw notAMailbox(text);
    }
    throw notAMailbox(text);
  }

  private static BadInput notAMailbox(String text) {
    return new BadInput(
        Show.quoted(text) + " is not one mail address: write it like orders@shop.example");
  }

  @Override
  public String describe() {
    return "mail to " + String.join(", ", to) + " through " + server.address();
  }

  @Override
  public List<Destination> readers() {
    return to.stream()
        .<Destination>map(
            mailbox -> new Mail(server, user, password, from, List.of(mailbox), authorities))
        .toList();
  }

  @Override
  public Reply send(Message message) {
    try {
      Session session = Session.getInstance(settings());
      MimeMessage mail = new MimeMessage(session);
      mail.setFrom(encoded(from));
      for (String mailbox : to) {
        mail.addRecipient(MimeMessage.RecipientType.TO, encoded(mailbox));
      }
      mail.setHeader("Auto-Submitted", "auto-generated");
      mail.setSubject(message.title(), "UTF-8");
      mail.setText(message.text(), "UTF-8");
      mail.saveChanges();
      try (Transport transport = session.getTransport("smtp")) {
        transport.connect(
            server.address().host(),
            server.address().port(),
            user,
            password == null ? null : password.reveal());
        transport.sendMessage(mail, mail.getAllRecipients());
      }
      return new Reply(Reply.Kind.DELIVERED, "accepted", Duration.ZERO);
    } catch (SendFailedException e) {
      return Reply.failed("not accepted for " + refusedBy(e) + " (" + answerIn(e) + ")");
    } catch (AuthenticationFailedException e) {
      // Other codes mean a passing fault, or a rule such as the need for an app password.
      String said = answerIn(e);
      return Reply.failed(
          (said.startsWith("535") ? "the server refuses the user and password" : "cannot sign in")
              + " ("
              + said
              + ")");
    } catch (MessagingException | UnsupportedEncodingException e) {
      return Reply.failed(Reply.describe(e, TIMEOUT));
    }
  }

  private String refusedBy(SendFailedException failure) {
    String refused =
        Stream.of(failure.getInvalidAddresses(), failure.getValidUnsentAddresses())
            .filter(Objects::nonNull)
            .flatMap(Arrays::stream)
            .map(Address::toString)
            .collect(joining(", "));
    return Show.oneLine(refused.isEmpty() ? String.join(", ", to) : refused);
  }

  /** What the server said. */
  private String answerIn(MessagingException failure) {
    return Reply.excerpt(
        Objects.toString(Throwables.getRootCause(failure).getMessage(), "no answer"),
        password == null ? List.of() : List.of(password.reveal()));
  }

  private static InternetAddress encoded(String mailbox)
      throws AddressException, UnsupportedEncodingException {
    InternetAddress parsed = new InternetAddress(mailbox);
    return new InternetAddress(parsed.getAddress(), parsed.getPersonal(), "UTF-8");
  }

  private Properties settings() throws AddressException {
    String sender = new InternetAddress(from).getAddress();
    boolean upgrades =
        !server.implicitTls() && (!server.isOnThisMachine() || !authorities.isEmpty());
    Properties settings = new Properties();
    // Without these two, the library would look up this machine's name.
    settings.setProperty("mail.from", sender);
    settings.setProperty("mail.smtp.localhost", sender.substring(sender.lastIndexOf('@') + 1));
    for (String timeout : List.of("connectiontimeout", "timeout")) {
      settings.setProperty("mail.smtp." + timeout, Long.toString(TIMEOUT.toMillis()));
    }
    settings.setProperty("mail.smtp.quitwait", "false");
    settings.setProperty("mail.smtp.sendpartial", "true");
    settings.setProperty("mail.smtp.auth", Boolean.toString(password != null));
    settings.setProperty("mail.smtp.ssl.enable", Boolean.toString(server.implicitTls()));
    settings.setProperty("mail.smtp.ssl.checkserveridentity", "true");
    settings.setProperty("mail.smtp.starttls.enable", Boolean.toString(upgrades));
    settings.setProperty(
        "mail.smtp.starttls.required", Boolean.toString(upgrades && password != null));
    // Otherwise a certificate that the configured CAs reject would be tried again with the
    // system's CAs.
    settings.setProperty("mail.smtp.socketFactory.fallback", "false");
    if (!authorities.isEmpty()) {
      settings.put(
          "mail.smtp.ssl.socketFactory", CaCertificates.trusting(authorities).getSocketFactory());
    }
    return settings;
  }
}
