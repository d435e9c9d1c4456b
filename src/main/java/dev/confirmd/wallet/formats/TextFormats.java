package dev.confirmd.wallet.formats;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The exports that are plain text, other than one descriptor or one bare key. */
final class TextFormats {
  private static final Pattern PLACEHOLDER = Pattern.compile("@(\\d{1,3})(?=/|[,)])");
  private static final int MAX_PLACEHOLDERS = 200;
  private static final Pattern TEMPLATE = Pattern.compile("\\b(?:sh|wsh|pkh|wpkh|tr)\\([^\\s\"]*+");
  private static final Pattern KEY_INFO =
      Pattern.compile(
          "(?:@(\\d{1,3})[\"\\s:=]{1,9})?((?:\\[\\p{XDigit}{8}[/\\dh']{0,200}])?[xyztuvYZUV]pub\\w{1,120}+)(/)?");

  /** A descriptor on a line of its own, perhaps behind a label. */
  private static final Pattern DESCRIPTOR_LINE =
      Pattern.compile("([\\w ()-]{1,40}: *)?((?:sh|wsh|pkh|wpkh|tr)\\(.*)");

  private static final Pattern IMPORT = Pattern.compile("(?m)^importdescriptors '(\\[.*])'$");

  /** The formats in order. The first that recognises a text reads it. */
  static final List<Format<String>> ALL =
      List.of(
          Format.refused(
              "a UR or BBQr code",
              text -> text.matches("(?s)(?i:ur:).*|B\\$.*"),
              "confirmd does not read QR codes' text: export the wallet's descriptor as text or as a file"),
          Format.refused(
              "an encrypted Electrum wallet",
              text -> text.startsWith("QklF"),
              "it may hold private keys: give the master public key from Wallet > Information"),
          new Format<>("a BSMS file", text -> text.startsWith("BSMS"), TextFormats::bsms),
          new Format<>(
              "Specter's addwallet command",
              text -> text.startsWith("addwallet "),
              (text, network) ->
                  Readings.of(specter(text.substring(text.lastIndexOf('&') + 1), network))),
          new Format<>("a multisig setup file", MultisigFile::isOne, MultisigFile::read),
          new Format<>(
              "a BIP 388 wallet policy", text -> template(text).isPresent(), TextFormats::policy),
          new Format<>(
              "a BTCPay Server derivation scheme", KeyFormats::isBtcPay, KeyFormats::btcPay),
          new Format<>("a key with its path", KeyFormats::isKeyWithPath, KeyFormats::keyWithPath),
          new Format<>(
              "a file of commands for Bitcoin Core",
              text -> IMPORT.matcher(text).find(),
              TextFormats::commands),
          new Format<>(
              "a descriptor with comments",
              TextFormats::isOneWithComments,
              (text, network) -> Readings.of(Descriptor.parse(withoutComments(text), network))),
          new Format<>("a list of descriptors", TextFormats::isList, TextFormats::list));

  private TextFormats() {}

  /** BIP 129's descriptor record: a version, a template, its paths and its first address. */
  private static Readings bsms(String text, Network network) {
    List<String> lines = text.lines().toList();
    if (lines.size() != 4 || !lines.get(0).matches("BSMS +1\\.0") || !lines.get(1).contains("(")) {
      throw new BadInput(
          "it is not the four lines that describe a whole wallet in version 1.0: export the wallet's file, not one signer's");
    }
    String body = Descriptor.withoutChecksum(lines.get(1));
    if (body.contains("/**")) {
      String receive = lines.get(2).replaceFirst(",.*", "").strip();
      if (!receive.matches("(/\\d{1,10}){0,9}/\\*")) {
        throw new BadInput("its third line has no paths: export it from the wallet again");
      }
      body = body.replace("/**", receive);
    }
    Descriptor written = Descriptor.parse(body, network);
    // Some wallets write a shorter path than they use, and the address shows which they mean.
    Address stated = Address.parse(lines.get(3), network);
    Descriptor meant =
        Stream.concat(Stream.of(written), KeyPaths.alternatives(written, network))
            .filter(each -> each.scripts(0, 1).contains(stated.script()))
            .findFirst()
            .orElse(written);
    return Readings.of(new Reading(meant, Reading.Stated.first(stated.text()), 0));
  }

  /** Specter leaves out the usual path, and may write two paths in braces. */
  static Descriptor specter(String text, Network network) {
    return Descriptor.parse(
        KeyPaths.ranged(
            Descriptor.withoutChecksum(text).replaceAll("/\\{(\\d+),(\\d+)}", "/<$1;$2>")),
        network);
  }

  static Optional<MatchResult> template(String text) {
    return TEMPLATE
        .matcher(text)
        .results()
        .filter(found -> PLACEHOLDER.matcher(found.group()).find())
        .findFirst();
  }

  /**
   * Reads a BIP 388 template and its keys. {@code @N} refers to the key with that label, or else to
   * the key at that position in the list.
   */
  static Readings policy(String text, Network network) {
    MatchResult template = template(text).orElseThrow();
    Map<Integer, String> keys = new HashMap<>();
    for (MatchResult key :
        KEY_INFO
            .matcher(text.substring(0, template.start()) + " " + text.substring(template.end()))
            .results()
            .toList()) {
      if (key.group(3) != null
          || keys.put(
                  key.group(1) == null ? keys.size() : Integer.parseInt(key.group(1)), key.group(2))
              != null) {
        throw new BadInput(
            "its list has a key with a path after it, or two keys of one number: give the descriptor");
      }
    }
    String body = Descriptor.withoutChecksum(template.group());
    if (PLACEHOLDER.matcher(body).results().count() > MAX_PLACEHOLDERS) {
      throw new BadInput(
          "it has more keys than a descriptor has room for: check that it is the right file");
    }
    Set<Integer> used =
        PLACEHOLDER
            .matcher(body)
            .results()
            .map(found -> Integer.parseInt(found.group(1)))
            .collect(toSet());
    if (!used.equals(keys.keySet())) {
      throw new BadInput(
          "its template needs "
              + Show.count(Collections.max(used) + 1L, "key")
              + ", and it lists "
              + keys.size()
              + ": give the template with its list of keys, or the descriptor");
    }
    return Readings.of(
        Descriptor.parse(
            PLACEHOLDER
                .matcher(body)
                .replaceAll(found -> requireNonNull(keys.get(Integer.parseInt(found.group(1))))),
            network));
  }

  /**
   * Whether the text is a list of descriptors. A lone descriptor is not, so that its own parse
   * error is reported.
   */
  private static boolean isList(String text) {
    return text.lines().filter(line -> DESCRIPTOR_LINE.matcher(line).matches()).count()
        > (Descriptor.looksLikeOne(text) ? 1 : 0);
  }

  /** Reads a list such as Sparrow's, in which a label or a comment marks the change descriptor. */
  private static Readings list(String text, Network network) {
    DescriptorList found = new DescriptorList(network);
    String above = "";
    for (String line : text.lines().toList()) {
      Matcher descriptor = DESCRIPTOR_LINE.matcher(line);
      if (descriptor.matches()) {
        String label =
            Objects.requireNonNullElse(descriptor.group(1), above).toLowerCase(Locale.ROOT);
        found.add(
            descriptor.group(2),
            label.matches("[# ]*(change|internal)\\b.*")
                ? DescriptorList.Use.CHANGE
                : DescriptorList.Use.RECEIVE,
            0);
      }
      above = descriptor.matches() ? "" : line;
    }
    return found.readings();
  }

  /** Reads an {@code importdescriptors} command, as Coldcard and Passport write it. */
  private static Readings commands(String text, Network network) {
    return JsonFormats.core(
        JsonFormats.parse(IMPORT.matcher(text).results().findFirst().orElseThrow().group(1)),
        network);
  }

  /**
   * Whether the text is one descriptor spread over lines with comments, as Coldcard writes a
   * multisig.
   */
  private static boolean isOneWithComments(String text) {
    String bare = withoutComments(text);
    return !bare.equals(text)
        && Descriptor.looksLikeOne(bare)
        && bare.lines().findFirst().orElse("").endsWith("(");
  }

  private static String withoutComments(String text) {
    return text.replaceAll("(?m)^#( .*)?(\\n|$)", "");
  }
}
