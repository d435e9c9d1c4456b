package dev.confirmd.web.checkout;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.net.URI;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What the pages show of the shop.
 *
 * @param contact a {@code mailto} or {@code https} address
 */
public record Branding(@Nullable String name, @Nullable URI contact, @Nullable Logo logo) {
  private static final int MAX_NAME = 100;

  /** An image, with its media type. */
  public record Logo(String type, ByteBuffer bytes) {
    public static final int MAX_BYTES = 512_000;

    /** Tells the type by the file's first bytes, since names are often wrong. */
    public static Logo of(byte[] bytes) {
      String start = new String(bytes, 0, Math.min(bytes.length, 2_000), ISO_8859_1);
      String type =
          start.startsWith("\u0089PNG")
              ? "png"
              : start.startsWith("\u00ff\u00d8\u00ff")
                  ? "jpeg"
                  : start.startsWith("GIF8")
                      ? "gif"
                      : start.startsWith("RIFF") && start.startsWith("WEBP", 8)
                          ? "webp"
                          : start.contains("<svg") && !start.contains("<html") ? "svg+xml" : null;
      if (type == null) {
        throw new BadInput(
            "this file is not a PNG, JPEG, GIF, WebP or SVG image: save the logo as one of those");
      }
      return new Logo("image/" + type, ByteBuffer.wrap(bytes));
    }
  }

  public static Branding named(@Nullable String name) {
    return new Branding(name, null, null);
  }

  public static String parseName(String text) {
    return Parse.line(text, MAX_NAME);
  }

  /** Reads a mail address, or the address of a page. */
  public static URI parseContact(String text) {
    String mailbox = Parse.trim(text).replaceFirst("(?i)^mailto:", "");
    if (mailbox.matches("[\\w.+'-]{1,64}@[\\p{L}\\p{N}.-]{1,190}")) {
      return URI.create("mailto:" + mailbox);
    }
    if (!mailbox.matches("(?is)https?://.*")) {
      throw new BadInput(
          Show.quoted(text)
              + " is neither a mail address nor a page: write it like help@shop.example or https://shop.example/contact");
    }
    return Parse.link(text);
  }

  /** The contact as a person would read it out. */
  static String shown(URI contact) {
    return contact.toString().replaceFirst("(?i)^(mailto:|https?://)", "").replaceFirst("/$", "");
  }
}
