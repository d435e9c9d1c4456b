package dev.confirmd.web.api;

import static java.util.Objects.requireNonNull;

import io.javalin.http.Handler;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Serves the status page's files from the jar. They hold no data, so they need no token. */
final class StatusPage {
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  private StatusPage() {}

  /** Gives each file's path and handler. */
  static void route(BiConsumer<String, Handler> get) {
    get.accept("/", file("page/index.html"));
    Stream.of(
            "page.css",
            "page.js",
            "card.js",
            "chart.js",
            "words.js",
            "api.js",
            "list.js",
            "records.js",
            "sell.js",
            "icon.svg")
        .forEach(name -> get.accept("/page/" + name, file("page/" + name)));
    get.accept("/page/uplot.js", file(UPLOT + "uPlot.iife.min.js"));
    get.accept("/page/uplot.css", file(UPLOT + "uPlot.min.css"));
  }

  private static Handler file(String resource) {
    String type = TYPES.get(resource.substring(resource.lastIndexOf('.') + 1)) + "; charset=utf-8";
    return context ->
        context
            .contentType(type)
            .header("Content-Security-Policy", POLICY)
            .header("X-Content-Type-Options", "nosniff")
            .header("Referrer-Policy", "no-referrer")
            .header("Cache-Control", "no-cache")
            .result(requireNonNull(StatusPage.class.getResourceAsStream(resource), resource));
  }
}
