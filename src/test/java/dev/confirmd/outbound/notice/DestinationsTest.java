package dev.confirmd.outbound.notice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetupTest;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.testing.Certificate;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Relay;
import dev.confirmd.testing.StandIn;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeMessage;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each kind of notice, as it is configured, against a server on loopback. */
class DestinationsTest {
  private static final Message NEWS =
      new Message("confirmd: a test", "The invoice café <!channel> & more", true);

  @TempDir Path folder;

  private Reply send(String notice) {
    return Configs.read(folder, "notices: [{" + notice + "}]")
        .recipients()
        .notices()
        .get(0)
        .destination()
        .send(NEWS);
  }

  @Test
  void mailSignsInAndKeepsItsText() throws Exception {
    GreenMail server = new GreenMail(ServerSetupTest.SMTP.dynamicPort());
    server.start();
    try {
      server.setUser("a@shop.example", "shop", "right");
      String notice =
          "smtp: 'smtp://127.0.0.1:"
              + server.getSmtp().getPort()
              + "', from: 'Bücher <a@shop.example>', to: [b@shop.example], user: shop, password: ";
      assertThat(send(notice + "wrong").outcome())
          .startsWith("the server refuses the user and password (535");
      assertThat(send(notice + "right").delivered()).isTrue();
      MimeMessage mail = server.getReceivedMessages()[0];
      assertThat(
              List.of(
                  mail.getSubject(),
                  mail.getContent(),
                  ((InternetAddress) mail.getFrom()[0]).getPersonal(),
                  mail.getAllRecipients()[0].toString()))
          .containsExactly(NEWS.title(), NEWS.text(), "Bücher", "b@shop.example");

      // With a CA it is held to TLS, as a server on another machine is.
      assertThat(send(notice + "right, ca_file: " + Certificate.make(folder, "ca").pem()).outcome())
          .contains("STARTTLS is required");
      assertThat(server.getReceivedMessages()).hasSize(1);
    } finally {
      server.stop();
    }
  }

  @Test
  void mailOverTlsNeedsACertificateThatIsTrustedAndHasItsName() throws Exception {
    Certificate own = Certificate.make(folder, "mail");
    GreenMail server = new GreenMail(ServerSetupTest.SMTP.dynamicPort());
    server.start();
    try (Relay tls = Relay.endingTls(own.forServer(), "127.0.0.1:" + server.getSmtp().getPort())) {
      String notice =
          "smtp: 'smtps://" + tls.address() + "', from: a@shop.example, to: b@shop.example";
      assertThat(send(notice).outcome()).contains("not trusted");
      assertThat(send(notice + ", ca_file: " + Certificate.make(folder, "other").pem()).delivered())
          .isFalse();
      assertThat(send(notice.replace("127.0.0.1", "localhost") + ", ca_file: mail.pem").delivered())
          .isFalse();
      assertThat(send(notice + ", ca_file: mail.pem").outcome()).isEqualTo("accepted");
      assertThat(server.getReceivedMessages()).hasSize(1);
    } finally {
      server.stop();
    }
  }

  /** Serves one connection, and gives this answer to the command that starts with these words. */
  private static void refusing(ServerSocket server, String command, String answer) {
    try (Socket client = server.accept()) {
      BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
      PrintStream out = new PrintStream(client.getOutputStream(), true, UTF_8);
      out.print("220 ready\r\n");
      for (String line = in.readLine();
          line != null && !line.equals("QUIT");
          line = in.readLine()) {
        out.print(
            (line.startsWith(command)
                    ? answer
                    : line.startsWith("EHLO")
                        ? "250-hello\r\n250 AUTH PLAIN"
                        : line.startsWith("AUTH") ? "235 ok" : "250 ok")
                + "\r\n");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      AUTH | 454 4.7.0 Try again later           | cannot sign in (454 4.7.0 Try again later)
      AUTH | 534 5.7.9 Use an app password       | cannot sign in (534 5.7.9 Use an app password)
      AUTH | 535 5.7.8 hunter2 is wrong          | the server refuses the user and password (535 5.7.8 ... is wrong)
      RCPT | 452 4.2.2 The mailbox is over quota | not accepted for b@x (452 4.2.2 The mailbox is over quota)
      """)
  void whatAMailServerSaysIsPassedOn(String command, String answer, String outcome)
      throws IOException {
    try (ServerSocket server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      var unused = CompletableFuture.runAsync(() -> refusing(server, command, answer));

      assertThat(
              send("smtp: 'smtp://127.0.0.1:"
                      + server.getLocalPort()
                      + "', from: a@x, to: b@x, user: shop, password: hunter2")
                  .outcome())
          .isEqualTo(outcome);
    }
  }

  @Test
  void eachMailboxIsAReaderOfItsOwn() {
    assertThat(
            Configs.read(
                    folder, "notices: [{smtp: 'smtp://127.0.0.1:25', from: a@x, to: [b@x, c@x]}]")
                .recipients()
                .notices()
                .get(0)
                .destination()
                .readers())
        .extracting(Destination::describe)
        .containsExactly("mail to b@x through 127.0.0.1:25", "mail to c@x through 127.0.0.1:25");
  }

  @Test
  void ntfyGetsPlainTextAndAChatGetsNoMention() throws IOException {
    try (StandIn service = new StandIn()) {
      service.answer("/topic", 200, "{}");
      assertThat(send("ntfy: '" + service.url() + "/topic', token: tk_1").delivered()).isTrue();
      StandIn.Asked ntfy = service.asked().get(0);
      assertThat(ntfy.body()).isEqualTo(NEWS.text());
      assertThat(Stream.of("Title", "Priority", "Authorization").map(ntfy.headers()::getFirst))
          .containsExactly(NEWS.title(), "high", "Bearer tk_1");

      service.answer("/T0SECRET", 410, "channel_is_archived for T0SECRET");
      assertThat(send("slack: '" + service.url() + "/T0SECRET'").outcome())
          .isEqualTo("HTTP 410 (channel_is_archived for ...)");
      assertThat(Client.parse(service.asked().get(1).body()).path("text").asText())
          .isEqualTo("confirmd: a test\nThe invoice café &lt;!channel&gt; &amp; more");
    }
  }

  @ParameterizedTest
  @EnumSource(EventType.class)
  void everyTypeHasASentenceAndATitleThatFitsAHeader(EventType type) {
    StoredEvent event = new StoredEvent(1, "evt_1", type, "", Instant.EPOCH, "{}", null);
    Message message = Message.of(List.of(event), same -> same);
    assertThat(message.title()).matches("confirmd: [a-z ]+");
    assertThat(message.text()).startsWith("1970-01-01 00:00 UTC: ").endsWith(".");
  }
}
