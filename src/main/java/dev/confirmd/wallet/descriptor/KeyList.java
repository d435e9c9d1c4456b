package dev.confirmd.wallet.descriptor;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The keys of one descriptor, numbered as they are read. */
final class KeyList {
  private final DescriptorForm form;
  private final Network network;
  private final List<KeyExpression> keys = new ArrayList<>();
  private final Map<String, String> identities = new HashMap<>();

  KeyList(DescriptorForm form, Network network) {
    this.form = form;
    this.network = network;
  }

  /** Returns the key's number. */
  @CanIgnoreReturnValue
  int add(String text) {
    KeyExpression key = KeyExpression.parse(text, network);
    if (!form.takesKeyOf(key.bytes())) {
      throw new BadInput(
          form.pattern
              + " cannot take a key of "
              + key.bytes()
              + " bytes: give the compressed key");
    }
    ExtendedKey extended = key.extended();
    if (extended != null && extended.form() != DescriptorForm.LEGACY && extended.form() != form) {
      throw new BadInput(
          "the key's prefix stands for "
              + extended.form().pattern
              + ", but the descriptor is "
              + form.pattern
              + ": give the key alone, or as an xpub");
    }
    if (key.paths() > 1
        && keys.stream().anyMatch(other -> other.paths() > 1 && other.paths() != key.paths())) {
      throw new BadInput(
          "the keys' <;> have different numbers of steps: copy the descriptor from the wallet again");
    }
    keys.add(key);
    identities.put(text, key.identity());
    return keys.size() - 1;
  }

  List<KeyExpression> all() {
    return keys;
  }

  /** Records the canonical spelling of a word that is not a key, such as a multisig threshold. */
  void respell(String word, String usual) {
    identities.put(word, usual);
  }

  /** Returns the canonical spelling of a word, or the word itself if none is recorded. */
  String identityOf(String word) {
    return identities.getOrDefault(word, word);
  }

  /** Returns a public key as it appears in a script, which for taproot is the x coordinate only. */
  byte[] at(int number, int index) {
    byte[] key = keys.get(number).atIndex().apply(index);
    return form == DescriptorForm.TAPROOT
        ? Arrays.copyOfRange(key, key.length - 32, key.length)
        : key;
  }

  /**
   * Requires the keys from this number on to differ, since one signature must not fit two places in
   * a script.
   */
  void requireDistinctFrom(int first) {
    Set<String> seen = new HashSet<>();
    for (KeyExpression key : keys.subList(first, keys.size())) {
      String hex = HexFormat.of().formatHex(key.atIndex().apply(0));
      if (!seen.add(key.bytes() == 32 ? "02" + hex : hex)) {
        throw new BadInput(
            "this miniscript has a key twice, so Bitcoin Core refuses it too: have the wallet make another");
      }
    }
  }

  Set<Doubt> doubts() {
    Set<Doubt> doubts = EnumSet.noneOf(Doubt.class);
    // With a script tree, taproot's internal key is often deliberately unspendable, so it does
    // not count as a signer.
    List<KeyExpression> signers =
        keys.subList(form == DescriptorForm.TAPROOT && keys.size() > 1 ? 1 : 0, keys.size());
    if (keys.stream().anyMatch(KeyExpression::isChange)) {
      doubts.add(Doubt.CHANGE_PATH);
    }
    if (keys.stream().noneMatch(KeyExpression::isRanged)
        && keys.stream().anyMatch(key -> key.extended() != null)) {
      doubts.add(Doubt.NO_PATH);
    }
    if (signers.stream().anyMatch(KeyExpression::isMaster)) {
      doubts.add(Doubt.MASTER_KEY);
    }
    if (signers.stream().anyMatch(KeyExpression::lacksChainStep)
        || (keys.size() == 1 && keys.get(0).repeatsChainStep())) {
      doubts.add(Doubt.ODD_DEPTH);
    }
    return doubts;
  }
}
