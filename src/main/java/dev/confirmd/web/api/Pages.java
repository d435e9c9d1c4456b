package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.base.Utf8;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.db.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * Reads a page of a list within bounded memory. A large page ends early. It is encoded while the
 * reader is held, and the reader serves one thread at a time, so only one page is built at once.
 */
final class Pages {
  static final int ENOUGH_BYTES = 1_000_000;

  /**
   * The size at which a page ends, however few items it has. A hundred ordinary items are far
   * smaller.
   */
  private static final int MAX_BYTES = 4_000_000;

  /**
   * {@link #ENOUGH_BYTES} applies only from this many items, so that only {@link #MAX_BYTES} cuts a
   * page of the default length.
   */
  static final int LEAST_ITEMS = Call.DEFAULT_LIMIT;

  /** Reads pages of a list through one database connection. */
  interface Source {
    Page<JsonNode> from(long cursor, int limit);
  }

  /** A page as a reply's body. */
  static final class Encoded {
    final boolean empty;
    final byte[] bytes;

    private Encoded(Page<JsonNode> page) {
      empty = page.items().isEmpty();
      bytes = Replies.encode(Replies.list(page));
    }
  }

  private Pages() {}

  /** Answers with a page of up to {@code limit} items. */
  static void reply(
      Call call, StoreReader reader, long cursor, int limit, Function<Store.Tables, Source> list) {
    Replies.json(call, read(reader, cursor, limit, list).bytes);
  }

  static Encoded read(
      StoreReader reader, long cursor, int limit, Function<Store.Tables, Source> list) {
    return reader.read(tables -> encode(list.apply(tables), cursor, limit));
  }

  private static Encoded encode(Source source, long cursor, int limit) {
    List<JsonNode> items = new ArrayList<>();
    Long next = cursor;
    for (long bytes = 0;
        next != null
            && items.size() < limit
            && bytes < (items.size() < LEAST_ITEMS ? MAX_BYTES : ENOUGH_BYTES); ) {
      Page<JsonNode> some =
          source.from(
              next, Math.min(limit - items.size(), LEAST_ITEMS - items.size() % LEAST_ITEMS));
      for (JsonNode item : some.items()) {
        String text = item.toString();
        bytes += Utf8.encodedLength(text);
        items.add(JsonNodeFactory.instance.rawValueNode(new RawValue(text)));
      }
      next = some.next();
    }
    return new Encoded(new Page<>(items, next));
  }
}
