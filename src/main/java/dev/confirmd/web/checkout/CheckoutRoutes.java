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
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
      new HashMap<>(
          Map.of(
              "page.css",
              new Answer(200, "text/css", resource("page.css")),
              "page.js",
              new Answer(200, "text/javascript", resource("page.js")),
              "icon.svg",
              new Answer(200, "image/svg+xml", resource("icon.svg"))));
  private final Template page = Mustache.compiler().compile(resource("page.html"));
  private final Branding shop;
  private final InvoiceViews invoices;
  private final Router<BiFunction<String, Words, Answer>> router = new Router<>();
  private long logAtNanos = System.nanoTime();

  public CheckoutRoutes(Branding shop, Sources sources) {
    this.shop = shop;
    Optional.ofNullable(shop.logo())
        .ifPresent(logo -> files.put("logo", new Answer(200, logo.type(), logo.bytes(), null)));
    this.invoices = new InvoiceViews(sources);
    for (String method : List.of("GET", "HEAD")) {
      router.add(method, CheckoutSettings.PAGES + "{name}", this::page);
      router.add(method, CheckoutSettings.PAGES, this::page);
      // Some programs add a slash to a link, which would break the page's relative links.
      router.add(
          method, CheckoutSettings.PAGES + "{name}/", (name, words) -> toPage("../", name, words));
      // PrestaShop links to an invoice by the path of BTCPay's own page for it.
      router.add(
          method,
          "/invoices/{name}",
          (name, words) -> toPage(".." + CheckoutSettings.PAGES, name, words));
    }
  }

  @Override
  public Answer answer(String method, String path, String languages) {
    return router
        .find(method, path)
        .map(
            match ->
                match
                    .target()
                    .apply(match.parameters().getOrDefault("name", ""), Words.chosenBy(languages)))
        .orElseGet(
            () ->
                router.methodsAt(path).isEmpty()
                    ? Answer.plain(404, "There is no such page. Check the link.")
                    : Answer.plain(405, "This page can only be read."));
  }

  private static Answer toPage(String folder, String name, Words words) {
    return INVOICE.matcher(name).matches()
        ? Answer.redirect(folder + name)
        : Answer.plain(404, words.get("heading_absent"));
  }

  private Answer page(String name, Words words) {
    try {
      return Optional.ofNullable(files.get(name))
          .or(() -> ofInvoice(name, words))
          .orElseGet(() -> apology(404, "absent", words));
    } catch (RuntimeException e) {
      if (System.nanoTime() - logAtNanos >= 0) {
        log.warn("A checkout page cannot be shown: {}", Show.cause(e));
        logAtNanos = System.nanoTime() + LOG_EVERY.toNanos();
      }
      return apology(503, "unavailable", words);
    }
  }

  private Optional<Answer> ofInvoice(String name, Words words) {
    Matcher invoice = INVOICE.matcher(name);
    if (!invoice.matches()) {
      return Optional.empty();
    }
    Optional<InvoiceView> view = invoices.find(invoice.group(1));
    return invoice.group(2) == null
        ? view.map(each -> html(200, each.values(words), words))
        : view.filter(each -> each.stage().asksForMoney())
            .map(each -> new Answer(200, "image/svg+xml", QrCode.svg(each.paymentLink())));
  }

  private Answer apology(int status, String key, Words words) {
    return html(
        status,
        Map.of(
            "stage",
            "absent",
            "heading",
            words.get("heading_" + key),
            "notes",
            List.of(words.get(key))),
        words);
  }

  private Answer html(int status, Map<String, Object> values, Words words) {
    Map<String, Object> all = new HashMap<>(values);
    all.put("language", words.languageTag());
    all.put("words", words.labels());
    all.put("logo", shop.logo() != null);
    Optional.ofNullable(shop.name()).ifPresent(name -> all.put("shop", name));
    Optional.ofNullable(shop.contact())
        .ifPresent(
            contact ->
                all.put("contact", Map.of("link", contact, "text", Branding.shown(contact))));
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
