package dev.confirmd.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;

/** A token or key, whose {@code toString} never shows the value. */
public final class Secret {
  private final String value;

  public Secret(String value) {
    this.value = value;
  }

  public String reveal() {
    return value;
  }

  /** Compares in a time that depends only on the length of the guess. */
  public boolean matches(String guess) {
    return MessageDigest.isEqual(guess.getBytes(UTF_8), value.getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
