package dev.confirmd.web.checkout;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import com.samskivert.mustache.Template;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Answer;
import dev.confirmd.web.http.PublicServer;
import dev.confirmd.web.http.Router;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves the customers' pages. They share one URL folder, and use relative links. Not thread-safe.
 */
public final class CheckoutRoutes implements PublicServer.Pages {
  /** What the pages read. {@code requireReadable} throws while this instance has no data. */
  public record Sources(
      Supplier<Status> status,
      StoreReader reader,
      Runnable requireReadable,
      PaymentRules rules,
      InstantSource chainClock,
      InstantSource realClock) {}

  private static final Logger log = LoggerFactory.getLogger(CheckoutRoutes.class);
  private static final Pattern INVOICE = Pattern.compile("([0-9a-f]{32})(\\.svg)?");
  private static final Duration LOG_EVERY = Duration.ofMinutes(1);

  private final Map<String, Answer> files =
      Map.of(
          "page.css", new Answer(200, "text/css", resource("page.css")),
          "page.js", new Answer(200, "text/javascript", resource("page.js")),
          "icon.svg", new Answer(200, "image/svg+xml", resource("icon.svg")));
  private final Template page = Mustache.compiler().compile(resource("page.html"));
  private final @Nullable String shopName;
  private final InvoiceViews invoices;
  private final Router<Function<String, Answer>> router = new Router<>();
  private long logAtNanos = System.nanoTime();

  public CheckoutRoutes(@Nullable String shopName, Sources sources) {
    this.shopName = shopName;
    this.invoices = new InvoiceViews(sources);
    for (String method : List.of("GET", "HEAD")) {
      router.add(method, CheckoutSettings.PAGES + "{name}", this::page);
      router.add(method, CheckoutSettings.PAGES, this::page);
    }
  }

  @Override
  public Answer answer(String method, String path) {
    return router
        .find(method, path)
        .map(match -> match.target().apply(match.parameters().getOrDefault("name", "")))
        .orElseGet(
            () ->
                router.methodsAt(path).isEmpty()
                    ? Answer.plain(404, "There is no such page. Check the link.")
                    : Answer.plain(405, "This page can only be read."));
  }

  private Answer page(String name) {
    try {
      return Optional.ofNullable(files.get(name))
          .or(() -> ofInvoice(name))
          .orElseGet(
              () ->
                  apology(
                      404,
                      "There is no such invoice",
                      "Check that the link is whole. If you have paid, do not pay again: contact the shop."));
    } catch (RuntimeException e) {
      if (System.nanoTime() - logAtNanos >= 0) {
        log.warn("A checkout page cannot be shown: {}", Show.cause(e));
        logAtNanos = System.nanoTime() + LOG_EVERY.toNanos();
      }
      return apology(
          503,
          "This page is not available just now",
          "It will try again by itself. If you have paid, do not pay again.");
    }
  }

  private Optional<Answer> ofInvoice(String name) {
    Matcher invoice = INVOICE.matcher(name);
    if (!invoice.matches()) {
      return Optional.empty();
    }
    Optional<InvoiceView> view = invoices.find(invoice.group(1));
    return invoice.group(2) == null
        ? view.map(each -> html(200, each.values()))
        : view.filter(each -> each.stage().asksForMoney())
            .map(each -> new Answer(200, "image/svg+xml", QrCode.svg(each.paymentLink())));
  }

  private Answer apology(int status, String heading, String note) {
    return html(status, Map.of("stage", "absent", "heading", heading, "notes", List.of(note)));
  }

  private Answer html(int status, Map<String, Object> values) {
    Map<String, Object> all = new HashMap<>(values);
    if (shopName != null) {
      all.put("shop", shopName);
    }
    return new Answer(status, "text/html", page.execute(all));
  }

  private static String resource(String name) {
    try {
      return Resources.toString(Resources.getResource(CheckoutRoutes.class, name), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
