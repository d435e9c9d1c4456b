package dev.confirmd.testing;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Header;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Other people's public data, which is kept beside the project rather than in it. */
public final class SharedData {
  public static final int FIRST_MAINNET_HEADER = 822_528;

  private SharedData() {}

  /** Skips the test if the data is absent. */
  public static Path path(String name) {
    Path file = Path.of("..", "shared", "data", name);
    if (!Files.exists(file)) {

      Skip.because(file + " is absent");
    }
    return file;
  }

  public static byte[] bytes(String name) throws IOException {
    return Files.readAllBytes(path(name));
  }

  /** The rows after the header row. */
  public static List<List<String>> rows(String name) throws IOException {
    return rows(path(name));
  }

  /** The same, for any file. */
  public static List<List<String>> rows(Path file) throws IOException {
    Splitter outsideQuotes =
        Splitter.onPattern(",(?=(?:[^\"]*\"[^\"]*\")*[^\"]*$)").trimResults(CharMatcher.is('"'));
    return Files.readAllLines(file).stream().skip(1).map(outsideQuotes::splitToList).toList();
  }

  public static List<Header> headers(String name) throws IOException {
    List<Header> headers = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(bytes("headers/" + name)); in.hasRemaining(); ) {
      headers.add(Header.read(in));
    }
    return headers;
  }

  public static List<Header> mainnetHeaders() throws IOException {
    return headers("mainnet-822528-830592.bin");
  }
}
