package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import io.javalin.http.Context;
import java.net.URLDecoder;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * A request's query string. An unknown name is refused, since a misspelt filter would match all.
 */
final class Query {
  static final int DEFAULT_LIMIT = 100;
  private static final int MAX_LIMIT = 1_000;

  private final Context context;

  Query(Context context, String... names) {
    this.context = context;
    context
        .queryParamMap()
        .forEach(
            (name, values) -> {
              if (!name.isEmpty() && !List.of(names).contains(name)) {
                throw new BadInput(
                    "unknown parameter "
                        + Show.quoted(name)
                        + (names.length == 0
                            ? ": this route takes none in its URL"
                            : ": use " + String.join(", ", names)));
              }
              if (values.size() > 1) {
                throw new BadInput("the parameter " + name + " is repeated: give it once");
              }
            });
    try {
      var unused = URLDecoder.decode(Objects.toString(context.queryString(), ""), UTF_8);
    } catch (IllegalArgumentException e) {
      throw new BadInput("the query has a stray %: write it as %25");
    }
  }

  /** For a route that would otherwise act as if it had not been told. */
  static void requireNone(Context context) {
    var unused = new Query(context);
  }

  <T> Optional<T> get(String name, Function<String, T> parser) {
    return Optional.ofNullable(context.queryParam(name))
        .map(text -> Parse.named(name, text, parser));
  }

  int limit() {
    return get("limit", text -> (int) Parse.whole(text, 1, MAX_LIMIT)).orElse(DEFAULT_LIMIT);
  }

  long newestFirstCursor() {
    return position("cursor").orElse(Long.MAX_VALUE);
  }

  /** A cursor or a sequence. */
  Optional<Long> position(String name) {
    return get(name, text -> Parse.whole(text, 0, 999_999_999_999_999_999L));
  }
}
