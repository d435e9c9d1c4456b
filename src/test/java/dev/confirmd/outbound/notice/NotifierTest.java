package dev.confirmd.outbound.notice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** From the chain to a person's inbox, with the test holding the clock. */
class NotifierTest extends RigTest {
  private final List<Message> inbox = new ArrayList<>();
  private Reply reply = new Reply(Reply.Kind.DELIVERED, "accepted", Duration.ZERO);
  private Notifier notifier;

  @BeforeEach
  void startWithANotice() {
    configure(
        "notices: [{id: phone, ntfy: 'http://127.0.0.1:1/topic'}]\nwebhooks: [{id: shop, url: 'http://127.0.0.1:1', secret: whsec_"
            + "A".repeat(32)
            + "}]");
    startNotifier();
  }

  /** Keeps each message, and answers as the supplier says. */
  private record Mailbox(List<Message> messages, Supplier<Reply> reply, List<Destination> others)
      implements Destination {
    @Override
    public String describe() {
      return "the test";
    }

    @Override
    public Reply send(Message message) {
      messages.add(message);
      return reply.get();
    }

    @Override
    public List<Destination> readers() {
      return Stream.concat(Stream.of(this), others.stream()).toList();
    }
  }

  private void startNotifier(Destination... otherReaders) {
    Notice configured = rig.config.recipients().notices().get(0);
    Destination person = new Mailbox(inbox, () -> reply, List.of(otherReaders));
    notifier =
        new Notifier(
            new Notice(configured.id(), person, configured.events(), configured.late()),
            rig.store.tables(),
            rig::isInSync,
            () -> rig.realNow,
            attempt -> {});
  }

  /** Returns the messages that come in so many seconds. */
  private List<Message> within(int seconds) {
    inbox.clear();
    notifier.wake();
    for (int second = 0; second <= seconds; second++) {
      notifier.sendIfDue();
      rig.idle(Duration.ofSeconds(1));
    }
    return List.copyOf(inbox);
  }

  private void doubleSpend(int coin) {
    rig.relay(
        Coins.payment(coin, 5_000), Coins.spend(Coins.coin(coin), Coins.to(Coins.PAYER, 1_000)));
  }

  @Test
  void aPaidOrderIsNoNewsAndItsRevocationIsOneMessageHoweverManyGoWithIt() {
    rig.invoice("order", 250_000, Coins.KIOSK);
    rig.mineQuickly(
        6,
        Stream.concat(
                IntStream.range(1, 300).mapToObj(coin -> Coins.payment(coin, 1_000)),
                Stream.of(Coins.spend(Coins.coin(300), Coins.to(Coins.KIOSK, 250_000))))
            .toArray(RawTx[]::new));
    assertThat(within(3)).isEmpty();
    rig.reorganise(6, 0);
    assertThat(within(70))
        .singleElement()
        .satisfies(
            message -> {
              assertThat(message.title()).isEqualTo("confirmd: money was taken back, and 300 more");
              assertThat(message.text())
                  .contains(
                      "The invoice order, for 0.00250000 BTC, was paid, and no longer is.",
                      "A payment of 0.00001000 BTC to till was safe",
                      "291 more",
                      "291 payment.revoked");
              assertThat(message.text().getBytes(UTF_8)).hasSizeLessThan(4_096);
            });
    assertThat(rig.store.tables().deliveries().backlogs()).doesNotContainKey("phone");
  }

  @Test
  void afterAMessageOnlyARevocationComesWithinTheMinute() {
    rig.mineQuickly(6, PAY);
    doubleSpend(2);
    assertThat(within(3)).hasSize(1);
    doubleSpend(3);
    doubleSpend(4);
    assertThat(within(50)).isEmpty();
    assertThat(within(12))
        .singleElement()
        .extracting(Message::title)
        .isEqualTo("confirmd: a payment was double spent, and 1 more");
    rig.reorganise(6, 0);
    assertThat(within(3))
        .singleElement()
        .extracting(Message::title)
        .isEqualTo("confirmd: money was taken back");
  }

  @Test
  void whatFailsIsTriedAgainAlsoAfterARestart() {
    Reply accepted = reply;
    reply = Reply.failed("HTTP 500");
    doubleSpend(2);
    assertThat(within(20)).hasSize(3);
    rig.restart();
    startNotifier();
    reply = accepted;
    assertThat(within(70))
        .singleElement()
        .extracting(Message::text)
        .asString()
        .contains("was double spent");
  }

  @Test
  void anEventOfTheLastMessageCanBeSentAgain() {
    doubleSpend(2);
    StoredEvent event = rig.store.tables().deliveries().pending("phone", true, 1).get(0).event();
    assertThat(within(70)).hasSize(1);

    rig.store.tables().deliveries().again(event, "phone", event.subject(), rig.realNow);
    assertThat(within(70)).hasSize(1);
  }

  @Test
  void whileOneMailboxIsFullTheOtherHearsEachThingOnceAndSoon() {
    List<Message> full = new ArrayList<>();
    AtomicReference<Reply> answer = new AtomicReference<>(Reply.failed("452 over quota"));
    startNotifier(new Mailbox(full, answer::get, List.of()));
    doubleSpend(2);
    assertThat(within(400)).hasSize(1);

    doubleSpend(3);
    assertThat(within(5))
        .singleElement()
        .extracting(Message::text)
        .asString()
        .contains(Coins.payment(3, 5_000).txid().toString())
        .doesNotContain(Coins.payment(2, 5_000).txid().toString());

    answer.set(reply);
    assertThat(within(800)).isEmpty();
    assertThat(Iterables.getLast(full).title()).endsWith("and 1 more");
    assertThat(rig.store.tables().deliveries().backlogs()).doesNotContainKey("phone");
  }

  @Test
  void lateMoneyIsToldOnceItIsSafeUnlessItIsTakenBackFirst() {
    rig.invoice("order", 250_000, Coins.TILL);
    rig.invoice("short", 250_000, Coins.KIOSK);
    rig.idle(Duration.ofMinutes(61));
    rig.mineAfter(1);
    rig.mineQuickly(6, PAY, Coins.spend(Coins.coin(2), Coins.to(Coins.KIOSK, 1_000)));
    rig.reorganise(6, 6, PAY, Coins.spend(Coins.coin(2), Coins.to(Coins.KIOSK, 1_000)));
    assertThat(within(3))
        .singleElement()
        .extracting(Message::text)
        .asString()
        .contains("no longer is")
        .doesNotContain("but late", "came after");
    rig.mineQuickly(6);
    assertThat(within(70))
        .singleElement()
        .extracting(message -> message.title() + message.text())
        .asString()
        .contains(
            "money came late",
            "The invoice order, for 0.00250000 BTC, is paid, but late",
            "for the invoice short is safe, but came after the invoice had expired");
  }

  @Test
  void aLostNodeIsToldThoughOutOfSync() {
    rig.disconnect();
    rig.deliverAll();
    rig.idle(Duration.ofSeconds(61));
    assertThat(within(3))
        .singleElement()
        .extracting(Message::title)
        .isEqualTo("confirmd: the node is lost");
  }

  @Test
  void aWebhookThatKeepsFailingIsToldAfterAnHourAndThenDaily() {
    rig.relay(PAY);
    Deliveries deliveries = rig.store.tables().deliveries();
    deliveries.record(
        List.of(
            new Deliveries.Attempt(
                deliveries.pending("shop", true, 1).get(0),
                rig.realNow,
                false,
                "cannot connect",
                rig.realNow)));
    for (int[] minutesAndCount : new int[][] {{55, 0}, {10, 1}, {23 * 60, 1}, {70, 2}}) {
      rig.passInRealTime(Duration.ofMinutes(minutesAndCount[0]));
      rig.restart();
      assertThat(rig.events)
          .filteredOn(event -> Told.type(event).equals("delivery.stalled"))
          .hasSize(minutesAndCount[1]);
    }
    assertThat(within(3).get(0).text()).contains("failed to send 1 event to shop (cannot connect)");
  }

  @Test
  void aLongRunOfUnpaidAddressesIsToldOnceWithRoomToSpare() {
    restartWith(Wallet.watch("") + "notices: [{id: phone, ntfy: 'http://127.0.0.1:1/topic'}]");
    rig.idle(Duration.ofSeconds(15));
    IntStream.range(0, 20).forEach(i -> rig.invoice("order" + i, 1_000, "shop"));
    assertThat(within(15)).isEmpty();
    rig.invoice("one-more", 1_000, "shop");
    rig.restart();
    assertThat(within(3))
        .singleElement()
        .extracting(Message::text)
        .asString()
        .contains("gap limit to 250");
    rig.idle(Duration.ofSeconds(15));
    rig.invoice("another", 1_000, "shop");
    rig.restart();
    assertThat(within(70)).isEmpty();
  }

  private void giveUp(String id) {
    Deliveries deliveries = rig.store.tables().deliveries();
    deliveries.record(
        deliveries.pending(id, true, 100).stream()
            .map(due -> new Deliveries.Attempt(due, rig.realNow, false, "HTTP 500", null))
            .toList());
  }

  @Test
  void whatIsGivenUpIsToldOnceAlsoAcrossACrashAndThatNewsDoesNotBreed() {
    rig.relay(PAY, Coins.payment(2, 1_000));
    giveUp("shop");
    rig.restart();
    assertThat(within(3))
        .singleElement()
        .extracting(Message::text)
        .asString()
        .contains("given up sending 2 events to shop (HTTP 500)");
    assertThat(rig.store.tables().deliveries().backlogs())
        .as("a webhook takes it only if it asks")
        .isEmpty();

    rig.relay(Coins.payment(3, 1_000));
    giveUp("shop");
    rig.restart();
    giveUp("phone");
    rig.restart();
    assertThat(within(70)).isEmpty();
    assertThat(rig.events)
        .filteredOn(event -> Told.type(event).equals("delivery.failed"))
        .extracting(event -> event.at("/data/count").asInt())
        .containsExactly(2, 1);
  }
}
