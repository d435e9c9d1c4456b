package dev.confirmd.app.config;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.outbound.http.CaCertificates;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.outbound.notice.ChatHook;
import dev.confirmd.outbound.notice.Destination;
import dev.confirmd.outbound.notice.Mail;
import dev.confirmd.outbound.notice.MailServer;
import dev.confirmd.outbound.notice.Notice;
import dev.confirmd.outbound.notice.Ntfy;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the items of {@code webhooks} and {@code notices}. */
final class RecipientsReader {
  /** A pseudo-event in a notice's {@code events}, for money that came after an invoice expired. */
  private static final String LATE = "late";

  private static final String[] TOPICS =
      Stream.concat(Arrays.stream(EventType.values()).map(EventType::id), Stream.of(LATE))
          .toArray(String[]::new);

  /** The keys specific to each kind of notice. The first key identifies the kind. */
  private static final List<List<String>> KINDS =
      List.of(
          List.of("smtp", "user", "password", "password_file", "from", "to"),
          List.of("ntfy", "token", "token_file"),
          List.of("slack"));

  private RecipientsReader() {}

  static Webhook webhook(Value item) {
    Section webhook =
        Section.of(
            Optional.of(item),
            "id",
            "url",
            "secret",
            "secret_file",
            "previous_secret",
            "previous_secret_file",
            "ca_file",
            "events");
    URI url =
        webhook
            .get("url", OutboundUrl::parse)
            .orElseThrow(() -> item.fault("this webhook has no url: add one"));
    Secret secret =
        webhook
            .secret("secret", Webhook::secret)
            .orElseThrow(
                () ->
                    item.fault(
                        "this webhook has no secret: make one with: " + Webhook.MAKE_SECRET));
    return new Webhook(
        webhook.get("id", Parse::id).orElse("default"),
        url,
        Stream.concat(
                Stream.of(secret), webhook.secret("previous_secret", Webhook::secret).stream())
            .toList(),
        Set.copyOf(
            webhook
                .list("events", text -> Parse.choice(text, EventType.values(), EventType::id))
                .orElse(Webhook.USUAL_EVENTS)),
        authorities(webhook));
  }

  static Notice notice(Value item) {
    Section all = section(item, KINDS);
    List<List<String>> given =
        KINDS.stream().filter(keys -> all.value(keys.get(0)).isPresent()).toList();
    if (given.size() != 1) {
      throw item.fault(
          "a notice has one of smtp, ntfy and slack: give "
              + (given.isEmpty() ? "one" : "each an item of its own"));
    }
    String kind = given.get(0).get(0);
    Section notice = section(item, given);
    Destination destination =
        switch (kind) {
          case "smtp" -> mail(item, notice);
          case "ntfy" ->
              new Ntfy(
                  notice.get(kind, Ntfy::parseTopic).orElseThrow(),
                  notice.secret("token", ConfigReader::token).orElse(null),
                  authorities(notice));
          default ->
              new ChatHook(notice.get(kind, OutboundUrl::parse).orElseThrow(), authorities(notice));
        };
    Optional<List<String>> topics =
        notice.list("events", text -> Parse.choice(text, TOPICS, Function.identity()));
    return new Notice(
        notice.get("id", Parse::id).orElse(kind),
        destination,
        topics
            .map(
                names ->
                    names.stream()
                        .filter(name -> !name.equals(LATE))
                        .map(EventType::of)
                        .collect(Collectors.toSet()))
            .orElse(Notice.USUAL_EVENTS),
        topics.map(names -> names.contains(LATE)).orElse(true));
  }

  private static Section section(Value item, List<List<String>> kinds) {
    return Section.of(
        Optional.of(item),
        Stream.concat(Stream.of("id", "events", "ca_file"), kinds.stream().flatMap(List::stream))
            .toArray(String[]::new));
  }

  private static Mail mail(Value item, Section notice) {
    Optional<String> user = notice.get("user", Parse::trim);
    Optional<Secret> password = notice.secret("password", Secret::new);
    if (user.isPresent() != password.isPresent()) {
      throw item.fault("this notice has only one of user and password: give both, or neither");
    }
    return new Mail(
        notice.get("smtp", MailServer::parse).orElseThrow(),
        user.orElse(null),
        password.orElse(null),
        notice
            .get("from", Mail::mailbox)
            .orElseThrow(
                () -> item.fault("this notice has no from: give the address to send from")),
        notice
            .list("to", Mail::mailbox)
            .orElseThrow(() -> item.fault("this notice has no to: give the addresses to send to")),
        authorities(notice));
  }

  static List<X509Certificate> authorities(Section recipient) {
    return recipient
        .value("ca_file")
        .map(file -> file.contents(CaCertificates::parse))
        .orElse(List.of());
  }
}
