package dev.confirmd.wallet.formats;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Streams;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.DescriptorForm;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The exports that are JSON. */
final class JsonFormats {
  private static final ObjectMapper JSON =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(Fields.MAX_NESTING).build())
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .build();

  private static final List<String> DESCRIPTOR_FIELDS =
      List.of("recv_descriptor", "descriptor", "Descriptor", "desc");

  /** The accounts of Coldcard's generic export that have one key. */
  private static final Map<String, DescriptorForm> ACCOUNTS =
      ImmutableMap.of(
          "bip84",
          DescriptorForm.SEGWIT,
          "bip86",
          DescriptorForm.TAPROOT,
          "bip49",
          DescriptorForm.NESTED_SEGWIT,
          "bip44",
          DescriptorForm.LEGACY);

  private static final Pattern LEDGER_PATH = Pattern.compile("(.*)/0/(\\d{1,6})");

  /** The formats in order. The first that recognises a document reads it. */
  static final List<Format<JsonNode>> ALL =
      List.of(
          new Format<>(
              "Bitcoin Core's list of descriptors",
              json -> listed(json).path(0).has("desc"),
              JsonFormats::core),
          new Format<>("an Electrum wallet", ElectrumFile::isOne, ElectrumFile::read),
          new Format<>(
              "a Caravan wallet", json -> json.has("extendedPublicKeys"), JsonFormats::caravan),
          new Format<>(
              "Coldcard's or Passport's generic export",
              json -> ACCOUNTS.keySet().stream().anyMatch(json::has),
              JsonFormats::generic),
          new Format<>(
              "a Wasabi or Keystone wallet", json -> json.has("ExtPubKey"), JsonFormats::wasabi),
          new Format<>(
              "a Ledger Live account", json -> json.has("freshAddressPath"), JsonFormats::ledger),
          new Format<>(
              "a BIP 388 wallet policy",
              json -> TextFormats.template(json.toString()).isPresent(),
              (json, network) -> TextFormats.policy(json.toString(), network)),
          new Format<>(
              "a Specter wallet",
              json -> json.has("blockheight") && descriptorIn(json).isPresent(),
              (json, network) ->
                  Readings.of(TextFormats.specter(descriptorIn(json).orElseThrow(), network))
                      .usedUpTo(json.path("address_index").asInt())),
          new Format<>(
              "a descriptor in JSON",
              json -> descriptorIn(json).isPresent(),
              (json, network) ->
                  Readings.of(Descriptor.parse(descriptorIn(json).orElseThrow(), network))),
          Format.refused(
              "one signer's keys for a multisig wallet",
              json -> json.has("p2wsh") || json.has("bip48_2"),
              "the other signers' are missing: give the wallet's whole descriptor"),
          Format.refused(
              "JSON",
              json -> true,
              "not from a wallet that confirmd knows: give the wallet's descriptor"));

  private JsonFormats() {}

  /** Requires a brace, since a key's origin also starts with a square bracket. */
  static boolean looksLikeJson(String text) {
    return text.matches("(?s)(\\[\\s*)?\\{.*");
  }

  static JsonNode parse(String text) {
    try {
      // Electrum appends later changes as comma-separated JSON patches.

      JsonNode all = JSON.readTree("[" + text + "]");
      Secrets.refuseIn(all);
      if (Streams.stream(all).skip(1).allMatch(patch -> patch.has("op"))) {
        Streams.stream(all).skip(1).forEach(patch -> ElectrumFile.apply(patch, all.path(0)));
        return all.path(0);
      }
      throw damaged();
    } catch (JsonProcessingException | NumberFormatException e) {
      Secrets.refuseIn(text);
      throw damaged();
    }
  }

  private static BadInput damaged() {
    return new BadInput(
        "this starts as JSON, but is cut short or damaged: give the whole file, as the wallet saved it");
  }

  /**
   * Returns the list from the output of {@code listdescriptors} or the input of {@code
   * importdescriptors}.
   */
  private static JsonNode listed(JsonNode json) {
    return json.isArray() ? json : json.path("descriptors");
  }

  static Readings core(JsonNode json, Network network) {
    boolean anyActive =
        Streams.stream(listed(json)).anyMatch(entry -> entry.path("active").asBoolean());
    DescriptorList found = new DescriptorList(network);
    for (JsonNode entry : listed(json)) {
      String text = entry.path("desc").asText();
      boolean active = entry.path("active").asBoolean();
      // Filter inactive descriptors, since a migrated wallet keeps many that cannot be derived
      // from a public key.
      if (active || !anyActive || text.matches("(pkh|wpkh|sh|wsh|tr)\\(.*/0/\\*[,)].*")) {
        found.add(
            text,
            entry.path("internal").asBoolean()
                ? DescriptorList.Use.CHANGE
                : active ? DescriptorList.Use.RECEIVE : DescriptorList.Use.NO_LONGER,
            entry.path("next_index").asInt(entry.path("next").asInt()));
      }
    }
    return found.readings();
  }

  private static Readings caravan(JsonNode json, Network network) {
    List<String> keys =
        Streams.stream(json.path("extendedPublicKeys"))
            .map(key -> key.path("xpub").asText())
            .toList();
    if (json.at("/quorum/totalSigners").asInt(keys.size()) != keys.size()) {
      throw new BadInput("it lacks some of its signers' keys: export it from the wallet again");
    }
    DescriptorForm form = KeyFormats.multisigForm(json.path("addressType").asText());
    return Readings.of(
        new Reading(
            KeyFormats.multisig(
                form, true, json.at("/quorum/requiredSigners").asText(), keys, network),
            null,
            json.path("startingAddressIndex").asInt()));
  }

  private static Readings generic(JsonNode json, Network network) {
    List<Reading> accounts = new ArrayList<>();
    ACCOUNTS.forEach(
        (name, form) -> {
          JsonNode account = json.path(name);
          if (account.has("xpub")) {
            accounts.add(
                new Reading(
                    KeyFormats.single(form, account.path("xpub").asText(), network),
                    Reading.Stated.first(account.path("first").textValue()),
                    0));
          }
        });
    if (accounts.isEmpty()) {
      throw new BadInput("none of its accounts has an xpub: export it from the wallet again");
    }
    return new Readings(accounts, List.of());
  }

  /** Wasabi's own accounts are native segwit, and in newer wallets taproot too. */
  private static Readings wasabi(JsonNode json, Network network) {
    String key = json.path("ExtPubKey").asText();
    boolean plain = ExtendedKey.parse(key, network).form() == DescriptorForm.LEGACY;
    Readings first =
        KeyFormats.account(
            key, json.path("AccountKeyPath").asText(plain ? "84h/0h/0h" : ""), network);
    if (!json.hasNonNull("TaprootExtPubKey")) {
      return first;
    }
    Reading taproot =
        new Reading(
            KeyFormats.single(
                DescriptorForm.TAPROOT, json.path("TaprootExtPubKey").asText(), network));
    return first.likely().isEmpty()
        ? new Readings(List.of(), Stream.concat(first.all(), Stream.of(taproot)).toList())
        : new Readings(List.of(first.likely().get(0), taproot), first.others());
  }

  private static Readings ledger(JsonNode json, Network network) {
    Matcher path = LEDGER_PATH.matcher(json.path("freshAddressPath").asText());
    if (!path.matches()) {
      throw new BadInput(
          "its freshAddressPath is not that of a receive address: copy all of the account's advanced details");
    }
    Readings account = KeyFormats.account(json.path("xpub").asText(), path.group(1), network);
    int next = Integer.parseInt(path.group(2));
    // Such an account has another script type than its path says.
    if (json.path("id").asText().matches(".*:\\w+_on_\\w+")) {
      return new Readings(List.of(), account.others());
    }
    String fresh = json.path("freshAddress").textValue();
    return new Readings(
        account.likely().stream()
            .map(
                reading ->
                    new Reading(
                        reading.descriptor(),
                        fresh == null ? null : new Reading.Stated(fresh, next),
                        next))
            .toList(),
        account.others());
  }

  /**
   * Finds the descriptor in Specter's and Passport's fields, or in the only account of a Liana
   * backup.
   */
  private static Optional<String> descriptorIn(JsonNode json) {
    JsonNode holder =
        json.path("accounts").size() == 1 && !json.has("descriptor")
            ? json.path("accounts").path(0)
            : json;
    return DESCRIPTOR_FIELDS.stream()
        .map(holder::path)
        .filter(JsonNode::isTextual)
        .map(JsonNode::asText)
        .findFirst();
  }
}
