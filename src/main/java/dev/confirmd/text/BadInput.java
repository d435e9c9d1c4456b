package dev.confirmd.text;

/**
 * Something that a user gave is wrong. The message is one line that names the value and the mend.
 */
public final class BadInput extends RuntimeException {
  public BadInput(String message) {
    super(Show.oneLine(message));
  }
}
