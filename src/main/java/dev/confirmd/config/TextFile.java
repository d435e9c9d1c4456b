package dev.confirmd.config;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Encoding;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a small text file as editors save it: UTF-8, UTF-16 or UTF-32, with or without a mark. */
final class TextFile {
  private static final int MAX_MEGABYTES = 64;
  private static final int MAX_BYTES = MAX_MEGABYTES << 20;

  private TextFile() {}

  static String read(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = Files.size(file) > MAX_BYTES ? null : in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new BadInput(
          "cannot read " + file + " (" + Show.cause(e) + "): check the path and its permissions");
    }
    if (bytes == null || bytes.length > MAX_BYTES) {
      throw new BadInput(
          file + " is over the limit of " + MAX_MEGABYTES + " MB: check that it is the right file");
    }
    Charset charset = Encoding.of(bytes);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    boolean malformed = charset.newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
    String decoded = text.flip().toString();
    if (malformed) {
      // Which code page it is cannot be told, and a wrong guess would garble names in silence.
      long line = decoded.chars().filter(c -> c == '\n').count() + 1;
      throw new BadInput(
          file
              + " line "
              + line
              + ": this is not "
              + charset.name()
              + " text: save the file as UTF-8");
    }
    return decoded.replaceFirst("^\ufeff+", "").replace("\r\n", "\n").replace('\r', '\n');
  }
}
