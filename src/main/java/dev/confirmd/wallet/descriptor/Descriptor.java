package dev.confirmd.wallet.descriptor;

import com.google.common.collect.Sets;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The scripts of a watch: a single script, or one for each index. Two descriptors are equal if they
 * have the same {@link #identity}.
 */
public final class Descriptor {
  private final String body;
  private final String identity;
  private final String scriptType;
  private final boolean ranged;
  private final Set<Doubt> doubts;
  private final IntFunction<Script> scripts;

  Descriptor(
      String body,
      String identity,
      String scriptType,
      boolean ranged,
      Set<Doubt> doubts,
      IntFunction<Script> scripts) {
    this.body = body;
    this.identity = identity;
    this.scriptType = scriptType;
    this.ranged = ranged;
    this.doubts = Sets.immutableEnumSet(doubts);
    this.scripts = scripts;
  }

  /**
   * Reads a descriptor, or a bare xpub, ypub or zpub.
   *
   * @throws BadInput if it is anything else, or of a form that cannot be watched
   */
  public static Descriptor parse(String text, Network network) {
    return DescriptorParser.parse(text, network);
  }

  /** Parses the output of {@link #text}. */
  public static Descriptor parseStored(String text, Network network) {
    return DescriptorParser.parseStored(text, network);
  }

  /**
   * Checks and removes the checksum, so that a format's reader can complete the text before parsing
   * it.
   */
  public static String withoutChecksum(String text) {
    return DescriptorChecksum.strip(DescriptorParser.unwrapped(text));
  }

  public static Descriptor of(Address address) {
    String body = "addr(" + address.text() + ")";
    return new Descriptor(
        body, body, address.type().id(), false, Set.of(), index -> address.script());
  }

  /** Whether the text was meant as a descriptor or an extended key, rather than as an address. */
  public static boolean looksLikeOne(String text) {
    return text.matches("(?s)\\s*([a-z_]+\\(|\\[|[xyztuvYZUV]pub).*");
  }

  /** The descriptor as it was written, with its checksum. */
  public String text() {
    return body + "#" + DescriptorChecksum.of(body);
  }

  /**
   * A canonical form for comparison, without key origins, checksum or any multipath choice but the
   * first.
   */
  public String identity() {
    return identity;
  }

  /** The address, if this is an {@code addr()} descriptor. */
  public Optional<String> address() {
    return identity.startsWith("addr(")
        ? Optional.of(identity.substring("addr(".length(), identity.length() - 1))
        : Optional.empty();
  }

  /** The id for a watch that was not given one. */
  public String defaultId() {
    return address().orElseGet(() -> scriptType + "-" + DescriptorChecksum.of(identity));
  }

  /** Such as {@code p2wpkh} or {@code p2sh-p2wpkh}. */
  public String scriptType() {
    return scriptType;
  }

  public boolean isRanged() {
    return ranged;
  }

  /** The doubts, in enum order. They do not affect equality. */
  public Set<Doubt> doubts() {
    return doubts;
  }

  /** The same scripts, with these doubts in place of its own. */
  public Descriptor withDoubts(Set<Doubt> others) {
    return new Descriptor(body, identity, scriptType, ranged, others, scripts);
  }

  public Descriptor doubting(Doubt another) {
    return withDoubts(Sets.union(doubts, Set.of(another)));
  }

  public List<String> warnings() {
    return doubts.stream().map(Doubt::warning).toList();
  }

  /** Derives the scripts from index {@code from}, inclusive, to {@code to}, exclusive. */
  public List<Script> scripts(int from, int to) {
    IntStream indexes = IntStream.range(from, to);
    return (to - from >= 100 ? indexes.parallel() : indexes).mapToObj(scripts).toList();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Descriptor that && identity.equals(that.identity);
  }

  @Override
  public int hashCode() {
    return identity.hashCode();
  }

  @Override
  public String toString() {
    return body;
  }
}
