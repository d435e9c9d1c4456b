package dev.confirmd.wallet.descriptor;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.wallet.miniscript.Expression;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The descriptors with keys that confirmd can watch, and how each wraps its content (BIP 381 to
 * 387).
 */
public enum DescriptorForm {
  LEGACY("pkh(KEY)", ScriptType.P2PKH),
  SEGWIT("wpkh(KEY)", ScriptType.P2WPKH),
  NESTED_SEGWIT("sh(wpkh(KEY))", ScriptType.P2WPKH, ScriptType.P2SH),
  TAPROOT("tr(KEY)", ScriptType.P2TR),
  LEGACY_MULTISIG("sh(SCRIPT)", ScriptType.P2SH),
  SEGWIT_SCRIPT("wsh(SCRIPT)", ScriptType.P2WSH),
  NESTED_SCRIPT("sh(wsh(SCRIPT))", ScriptType.P2WSH, ScriptType.P2SH);

  final String pattern;

  private final ScriptType inner;
  private final @Nullable ScriptType outer;

  DescriptorForm(String pattern, ScriptType only) {
    this(pattern, only, null);
  }

  DescriptorForm(String pattern, ScriptType inner, @Nullable ScriptType outer) {
    this.pattern = pattern;
    this.inner = inner;
    this.outer = outer;
  }

  static Optional<DescriptorForm> of(Expression whole) {
    String inside = whole.arguments().size() == 1 ? whole.arguments().get(0).name() : "";
    return Optional.ofNullable(
        switch (whole.name()) {
          case "pkh" -> LEGACY;
          case "wpkh" -> SEGWIT;
          case "tr" -> TAPROOT;
          case "wsh" -> SEGWIT_SCRIPT;
          case "sh" ->
              switch (inside) {
                case "wpkh" -> NESTED_SEGWIT;
                case "wsh" -> NESTED_SCRIPT;
                case "multi", "sortedmulti" -> LEGACY_MULTISIG;
                default -> null;
              };
          default -> null;
        });
  }

  /** The text of a descriptor that has this key or script inside. */
  public String around(String content) {
    return pattern.replace(holdsScript() ? "SCRIPT" : "KEY", content);
  }

  public boolean holdsScript() {
    return pattern.contains("SCRIPT");
  }

  boolean isNested() {
    return outer != null;
  }

  /** Such as {@code p2sh-p2wpkh}. */
  String scriptType() {
    return outer == null ? inner.id() : outer.id() + "-" + inner.id();
  }

  boolean takesKeyOf(int bytes) {
    return bytes == 33
        || (bytes == 32 && this == TAPROOT)
        || (bytes == 65 && (this == LEGACY || this == LEGACY_MULTISIG));
  }

  /**
   * Builds the output script.
   *
   * @param content the public key, taproot's output key, or the inner script
   */
  Script script(byte[] content) {
    Script script = inner.payingTo(content);
    return outer == null ? script : outer.payingTo(script.serialize());
  }
}
