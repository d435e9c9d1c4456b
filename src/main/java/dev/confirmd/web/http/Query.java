package dev.confirmd.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.net.URLDecoder;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request's query string. */
public final class Query {
  private record Parameter(String name, String value) {}

  /** The parameters, still percent-encoded. */
  private final List<Parameter> parameters;

  /**
   * Splits a query.
   *
   * @param text the raw query string, or null if the request has none
   */
  public Query(@Nullable String text) {
    parameters =
        Splitter.on('&')
            .omitEmptyStrings()
            .splitToStream(Objects.toString(text, ""))
            .map(pair -> Splitter.on('=').limit(2).splitToList(pair))
            .map(pair -> new Parameter(pair.get(0), Iterables.get(pair, 1, "")))
            .toList();
  }

  /**
   * Refuses a name that is repeated or not among these, since a misspelt filter would match
   * everything.
   */
  @CanIgnoreReturnValue
  public Query allowing(String... names) {
    Set<String> seen = new HashSet<>();
    for (Parameter parameter : parameters) {
      String name = decode(parameter.name());
      if (!name.isEmpty() && !List.of(names).contains(name)) {
        throw new BadInput(
            "unknown parameter "
                + Show.quoted(name)
                + (names.length == 0
                    ? ": this route takes none in its URL"
                    : ": use " + String.join(", ", names)));
      }
      if (!seen.add(name)) {
        throw new BadInput("the parameter " + name + " is repeated: give it once");
      }
      var unused = decode(parameter.value());
    }
    return this;
  }

  /** Parses the first parameter of this name, and names it in any error. */
  public <T> Optional<T> get(String name, Function<String, T> parser) {
    return parameters.stream()
        .filter(parameter -> decode(parameter.name()).equals(name))
        .findFirst()
        .map(parameter -> Parse.named(name, decode(parameter.value()), parser));
  }

  /** Returns every non-empty value of the parameters with this name, ignoring the name's case. */
  public List<String> all(String name) {
    return parameters.stream()
        .filter(
            parameter -> parameter.name().equalsIgnoreCase(name) && !parameter.value().isEmpty())
        .map(parameter -> decode(parameter.value()))
        .toList();
  }

  private static String decode(String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException e) {
      throw new BadInput("the query has a stray %: write it as %25");
    }
  }
}
