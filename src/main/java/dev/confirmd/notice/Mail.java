package dev.confirmd.notice;

import dev.confirmd.outbound.Authorities;
import dev.confirmd.outbound.Reply;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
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
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * Mailboxes, and the server to reach them through. Its certificate is always checked, and a
 * password leaves the machine only under TLS.
 *
 * @param authorities those that vouch for its certificate; none for the system's
 */
public record Mail(
    MailServer server,
    @Nullable String user,
    @Nullable Secret password,
    String from,
    List<String> to,
    List<X509Certificate> authorities)
    implements Destination {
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
      // One mailbox that is gone must not bring the others the same message again and again.
      boolean someTook = e.getValidSentAddresses() != null && e.getValidSentAddresses().length > 0;
      return someTook
          ? new Reply(Reply.Kind.DELIVERED, "accepted, but not for every mailbox", Duration.ZERO)
          : Reply.failed(Show.cause(e));
    } catch (AuthenticationFailedException e) {
      return Reply.failed("the server refuses the user and password");
    } catch (MessagingException | UnsupportedEncodingException e) {
      return Reply.failed(Reply.describe(e, TIMEOUT));
    }
  }

  private static InternetAddress encoded(String mailbox)
      throws AddressException, UnsupportedEncodingException {
    InternetAddress parsed = new InternetAddress(mailbox);
    return new InternetAddress(parsed.getAddress(), parsed.getPersonal(), "UTF-8");
  }

  private Properties settings() throws AddressException {
    String sender = new InternetAddress(from).getAddress();
    boolean upgrades = !server.tlsAtOnce() && (!server.isOnThisMachine() || !authorities.isEmpty());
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
    settings.setProperty("mail.smtp.ssl.enable", Boolean.toString(server.tlsAtOnce()));
    settings.setProperty("mail.smtp.ssl.checkserveridentity", "true");
    settings.setProperty("mail.smtp.starttls.enable", Boolean.toString(upgrades));
    settings.setProperty(
        "mail.smtp.starttls.required", Boolean.toString(upgrades && password != null));
    // Or a certificate that the authorities refuse would get a second chance with the system's.
    settings.setProperty("mail.smtp.socketFactory.fallback", "false");
    if (!authorities.isEmpty()) {
      settings.put(
          "mail.smtp.ssl.socketFactory", Authorities.trusting(authorities).getSocketFactory());
    }
    return settings;
  }
}
