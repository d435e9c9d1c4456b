package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * After a restore, a shop that drops every event whose id it has seen must still end with the right
 * belief.
 */
class RestatementTest extends RigTest {
  @BeforeEach
  void order() {
    rig.invoice("order", 250_000, TILL);
  }

  private void restoreAndCatchUp(Stores.Dump backup) {
    rig.restore(backup);
    rig.restart();
    rig.idle(Duration.ofSeconds(15));
  }

  private String lastWord(Object id) {
    Set<String> seen = new HashSet<>();
    return Told.about(rig.events, id).stream()
        .filter(event -> seen.add(event.path("id").asText()))
        .map(Told::type)
        .filter(type -> type.matches(".*\\.(paid|safe|revoked)"))
        .reduce("nothing", (earlier, later) -> later);
  }

  private void assertLastWords(String ofInvoice, String ofPayment) {
    assertThat(List.of(lastWord("order"), lastWord(ID)))
        .containsExactly("invoice." + ofInvoice, "payment." + ofPayment);
  }

  @Test
  void paidBackedUpRevokedAndMinedAgain() {
    rig.mineQuickly(6, PAY);
    Stores.Dump backup = Stores.dump();
    rig.reorganise(6, 0);
    rig.crash();
    rig.mineQuickly(8, PAY);
    assertLastWords("revoked", "revoked");

    restoreAndCatchUp(backup);

    assertLastWords("paid", "safe");
    assertThat(Iterables.getLast(rig.events).at("/data/restated").asBoolean()).isTrue();
  }

  @Test
  void paidAfterTheBackupAndDoubleSpentWhileItWasAway() {
    rig.relay(PAY);
    Stores.Dump backup = Stores.dump();
    rig.mineQuickly(6, PAY);
    rig.crash();
    rig.reorganise(6, 0, spend(coin(1), to(PAYER, 249_000)));

    restoreAndCatchUp(backup);

    assertLastWords("revoked", "revoked");
  }

  @Test
  void aLaterRevocationDoesNotTakeTheIdOfALostOneHoweverOftenTheBackupIsUsed() {
    rig.mineQuickly(6, PAY);
    Stores.Dump backup = Stores.dump();
    for (int round = 0; round < 3; round++) {
      rig.reorganise(rig.payment(ID).path("confirmations").asInt(), 0);
      assertLastWords("revoked", "revoked");
      rig.mineQuickly(12, PAY);
      restoreAndCatchUp(backup);
      assertLastWords("paid", "safe");
    }
  }

  @Test
  void goodNewsIsRestatedOnlyOnceItMeetsTheRuleAgainEvenAcrossARestart() {
    rig.mineQuickly(6, PAY);
    Stores.Dump backup = Stores.dump();
    rig.pass(Duration.ofHours(3));
    int before = rig.events.size();

    restoreAndCatchUp(backup);
    assertThat(rig.events.subList(before, rig.events.size()))
        .extracting(Told::type)
        .doesNotContain("payment.safe", "invoice.paid");
    rig.restart();
    rig.mineQuickly(8);
    rig.idle(Duration.ofSeconds(15));

    assertThat(rig.events)
        .filteredOn(event -> event.at("/data/restated").asBoolean())
        .extracting(Told::type)
        .containsExactly("payment.safe", "invoice.paid");
    assertThat(Iterables.getLast(rig.told(ID, "payment.safe")).path("risk").asDouble())
        .isLessThan(0.001);
  }

  @Test
  void whatWasFinalInTheBackupIsLeftAlone() {
    rig.mineQuickly(101, PAY);
    int before = rig.events.size();

    restoreAndCatchUp(Stores.dump());

    assertThat(rig.events).hasSize(before);
  }

  @Test
  void changeHasNoEventsEvenAfterARestore() {
    RawTx change = spend(ID, to(TILL, 200_000));
    rig.mineQuickly(6, PAY);
    rig.mineQuickly(6, change);

    restoreAndCatchUp(Stores.dump());

    assertThat(rig.story(change.output(0))).isEmpty();
    assertLastWords("paid", "safe");
  }
}
