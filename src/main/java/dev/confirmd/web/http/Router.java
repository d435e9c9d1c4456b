package dev.confirmd.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds the route for a request. In a route's path, a name in braces such as <code>{id}</code>
 * stands for one segment.
 *
 * @param <T> what a route leads to
 */
public final class Router<T> {
  /** A matched route, with its decoded path parameters. */
  public record Match<T>(T target, Map<String, String> parameters) {}

  private record Route<T>(String method, String path, List<String> segments, T target) {
    Optional<Match<T>> match(List<String> asked) {
      if (asked.size() != segments.size()) {
        return Optional.empty();
      }
      Map<String, String> parameters = new HashMap<>();
      for (int i = 0; i < asked.size(); i++) {
        String own = segments.get(i);
        if (own.startsWith("{") && !asked.get(i).isEmpty()) {
          parameters.put(own.substring(1, own.length() - 1), asked.get(i));
        } else if (!own.equals(asked.get(i))) {
          return Optional.empty();
        }
      }
      return Optional.of(new Match<>(target, Maps.transformValues(parameters, Router::decode)));
    }
  }

  private static final Splitter SEGMENTS = Splitter.on('/');

  private final List<Route<T>> routes = new ArrayList<>();

  /** Adds a route. Of those that match a request, the first to be added wins. */
  public void add(String method, String path, T target) {
    routes.add(new Route<>(method, path, SEGMENTS.splitToList(path), target));
  }

  /**
   * Finds the route for a request.
   *
   * @param path the raw path, still percent-encoded
   */
  public Optional<Match<T>> find(String method, String path) {
    List<String> segments = SEGMENTS.splitToList(path);
    return routes.stream()
        .filter(route -> route.method().equals(method))
        .flatMap(route -> route.match(segments).stream())
        .findFirst();
  }

  /** The methods for which this path has a route. */
  public List<String> methodsAt(String path) {
    List<String> segments = SEGMENTS.splitToList(path);
    return routes.stream()
        .filter(route -> route.match(segments).isPresent())
        .map(Route::method)
        .distinct()
        .toList();
  }

  /** Every route, such as {@code GET /healthz}. */
  public List<String> names() {
    return routes.stream().map(route -> route.method() + " " + route.path()).toList();
  }

  /** In a path, unlike a query, a plus sign stands for itself. */
  private static String decode(String segment) {
    return URLDecoder.decode(segment.replace("+", "%2B"), UTF_8);
  }
}
