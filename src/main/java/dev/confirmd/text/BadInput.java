package dev.confirmd.text;

import java.util.regex.Pattern;

/**
 * Something that a user gave is wrong. The message is one line that names the value and says how to
 * fix it.
 */
public final class BadInput extends RuntimeException {
  /** Masked in every message, since a user may have pasted a webhook secret into any field. */
  private static final Pattern WEBHOOK_SECRET = Pattern.compile("whsec_[\\w+/=-]+");

  public BadInput(String message) {
    super(WEBHOOK_SECRET.matcher(Show.oneLine(message)).replaceAll("whsec_(not shown)"));
  }
}
