package dev.confirmd.wallet.formats;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.DescriptorForm;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads an Electrum wallet file, whose keys' prefixes give its script type. */
final class ElectrumFile {
  private static final Pattern MULTISIG = Pattern.compile("(\\d{1,2})of(\\d{1,2})");

  private ElectrumFile() {}

  static boolean isOne(JsonNode json) {
    return json.has("wallet_type") || json.has("keystore");
  }

  /** Applies a patch, if it adds to what says which addresses are used. No patch changes a key. */
  static void apply(JsonNode patch, JsonNode wallet) {
    String path = patch.path("path").asText();
    if (!path.matches(
            "/(addresses/receiving|addr_history|payment_requests|labels)/[\\w-]+(/[\\w-]+)?")
        || !patch.has("value")) {
      return;
    }
    JsonPointer pointer = JsonPointer.compile(path);
    JsonNode parent = wallet.at(pointer.head());
    if (parent instanceof ObjectNode object) {
      object.set(pointer.last().getMatchingProperty(), patch.path("value"));
    } else if (parent instanceof ArrayNode array && patch.path("op").asText().equals("add")) {
      array.add(patch.path("value"));
    }
  }

  static Readings read(JsonNode json, Network network) {
    return accountOf(json, network).usedUpTo(nextIndex(json));
  }

  /** The index after the last receive address that has a history, a label or a payment request. */
  private static int nextIndex(JsonNode json) {
    Set<String> requested =
        Set.copyOf(Splitter.on('"').splitToList(json.path("payment_requests").toString()));
    JsonNode receiving = json.at("/addresses/receiving");
    for (int index = receiving.size() - 1; index >= 0; index--) {
      String address = receiving.path(index).asText();
      if (!json.path("addr_history").path(address).isEmpty()
          || json.path("labels").has(address)
          || requested.contains(address)) {
        return index + 1;
      }
    }
    return 0;
  }

  private static Readings accountOf(JsonNode json, Network network) {
    Matcher multisig = MULTISIG.matcher(json.path("wallet_type").asText());
    Reading.Stated stated = Reading.Stated.first(json.at("/addresses/receiving/0").textValue());
    if (multisig.matches()) {
      return Readings.of(
          new Reading(
              multisig(json, multisig.group(1), Integer.parseInt(multisig.group(2)), network)
                  .withDoubts(Set.of()),
              stated,
              0));
    }
    String key = xpubOf(json.path("keystore"));
    // Clear the doubts, since Electrum's own seeds do derive addresses directly from a master
    // key.
    Reading byPrefix = new Reading(Descriptor.parse(key, network).withDoubts(Set.of()), stated, 0);
    Readings byPath = KeyFormats.account(key, json.at("/keystore/derivation").asText(), network);
    // Electrum has no prefix for taproot, so other wallets write such a file with a plain xpub.
    boolean contradicted =
        byPath.likely().stream()
            .anyMatch(reading -> !reading.descriptor().equals(byPrefix.descriptor()));
    return new Readings(
        contradicted && stated == null ? List.of() : List.of(byPrefix), byPath.others());
  }

  private static Descriptor multisig(JsonNode json, String needed, int signers, Network network) {
    List<String> keys =
        IntStream.rangeClosed(1, Math.max(1, signers))
            .mapToObj(
                i -> xpubOf(json.has("x" + i) ? json.path("x" + i) : json.path("x" + i + "/")))
            .toList();
    DescriptorForm form = ExtendedKey.parse(keys.get(0), network).form();
    return KeyFormats.multisig(
        form.holdsScript() ? form : DescriptorForm.LEGACY_MULTISIG, true, needed, keys, network);
  }

  private static String xpubOf(JsonNode keystore) {
    String key = keystore.path("xpub").asText();
    if (!ExtendedKey.SHAPE.matcher(key).matches()) {
      throw new BadInput(
          "it is of a kind that has no xpub for each signer: watch its addresses one by one");
    }
    return key;
  }
}
