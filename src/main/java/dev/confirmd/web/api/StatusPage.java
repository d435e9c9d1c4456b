package dev.confirmd.web.api;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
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

  /** Registers each file's path and handler with {@code get}. */
  static void route(BiConsumer<String, Consumer<Call>> get) {
    get.accept("/", file("page/index.html"));
    Stream.of(
            "page.css",
            "page.js",
            "card.js",
            "chart.js",
            "exposure.js",
            "plot.js",
            "words.js",
            "api.js",
            "list.js",
            "records.js",
            "sell.js",
            "attention.js",
            "invoice.js",
            "invoices.js",
            "typed.js",
            "icon.svg")
        .forEach(name -> get.accept("/page/" + name, file("page/" + name)));
    get.accept("/page/uplot.js", file(UPLOT + "uPlot.iife.min.js"));
    get.accept("/page/uplot.css", file(UPLOT + "uPlot.min.css"));
  }

  /** The same for the set-up page, which takes the status page's place. */
  static void routeSetup(BiConsumer<String, Consumer<Call>> get) {
    get.accept("/", file("page/setup.html"));
    Stream.of("page.css", "setup.css", "setup.js", "api.js", "icon.svg")
        .forEach(name -> get.accept("/page/" + name, file("page/" + name)));
  }

  private static Consumer<Call> file(String resource) {
    String type = TYPES.get(resource.substring(resource.lastIndexOf('.') + 1)) + "; charset=utf-8";
    return call ->
        call.setHeader("Content-Security-Policy", POLICY)
            .setHeader("X-Content-Type-Options", "nosniff")
            .setHeader("Referrer-Policy", "no-referrer")
            .setHeader("Cache-Control", "no-cache")
            .send(type, read(resource));
  }

  private static byte[] read(String resource) {
    try {
      return Resources.toByteArray(Resources.getResource(StatusPage.class, resource));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
