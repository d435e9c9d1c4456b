package dev.confirmd.web.api;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.store.StoreReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Every route, with who may call it. Each is described in {@code openapi.yaml} too. */
record Routes(
    ApiServer.Sources sources,
    EventRoutes events,
    Tokens tokens,
    ReadThreads reads,
    ReadThreads scrapes,
    ReadThreads exports) {
  record Route(String method, String path, Access access, Consumer<Call> handler) {}

  List<Route> all(boolean openMetrics) {
    StoreReader reader = sources.reader();
    PaymentRules rules = sources.rules();
    Network network = sources.status().get().network();
    Set<String> policies = rules.policies().keySet();
    StatusRoutes status =
        new StatusRoutes(sources.status(), sources.alive(), sources.realClock(), tokens);
    BooleanSupplier inSync = () -> !sources.status().get().awaitsSync(sources.realClock());
    PaymentRoutes payments =
        new PaymentRoutes(reader, network, rules, sources.chainClock(), inSync);
    AddressRoutes addresses = new AddressRoutes(reader, sources.commands(), network, policies);
    WatchRoutes watches = new WatchRoutes(reader, sources.commands(), network, policies);
    InvoiceRoutes invoices =
        new InvoiceRoutes(
            reader,
            sources.commands(),
            network,
            rules,
            sources.chainClock(),
            sources.checkoutPages());
    DeliveryRoutes deliveries =
        new DeliveryRoutes(reader, sources.commands(), sources.chainClock());
    MetricsRoute metrics = new MetricsRoute(sources.metrics(), tokens);
    List<Route> routes = new ArrayList<>();
    StatusPage.route((path, file) -> routes.add(get(path, Access.ANYONE, file)));
    Collections.addAll(
        routes,
        get("/healthz", Access.ANYONE, status::health),
        get("/readyz", Access.ANYONE, status::ready),
        get("/openapi.json", Access.ANYONE, new OpenApi()::get),
        get("/metrics", openMetrics ? Access.ANYONE : Access.READ, scrapes.running(metrics::get)),
        get("/v1/status", Access.READ, status::describe),
        get("/v1/risk", Access.READ, new RiskRoute(rules.blockInterval())::get),
        read(
            "/v1/overview",
            new OverviewRoute(
                    reader, rules, sources.chainClock(), inSync, sources.prices(), sources.stores())
                ::get),
        read("/v1/payments", payments::list),
        read("/v1/payments.csv", exports, new ExportRoute(reader)::get),
        read("/v1/payments/{id}", payments::one),
        read("/v1/blocks/{id}/history", new HistoryRoute(reader, rules)::get),
        read("/v1/events", events::list),
        read("/v1/watches", watches::list),
        read("/v1/watches/{id}", watches::one),
        read("/v1/addresses", addresses::list),
        read("/v1/addresses/{id}", addresses::one),
        read("/v1/invoices", invoices::list),
        read("/v1/invoices/{id}", invoices::one),
        read("/v1/invoices/{id}/events", invoices::events),
        read("/v1/deliveries", deliveries::list),
        write("POST", "/v1/watches", watches::add),
        write("DELETE", "/v1/watches/{id}", watches::remove),
        write("POST", "/v1/watches/{id}/rescan", watches::rescan),
        write("POST", "/v1/addresses", addresses::create),
        write("POST", "/v1/invoices", invoices::create),
        write("POST", "/v1/invoices/{id}/resolve", invoices::resolve),
        write("POST", "/v1/invoices/{id}/cancel", invoices::cancel),
        write("POST", "/v1/events/{id}/redeliver", deliveries::redeliver),
        write("POST", "/v1/webhooks/{id}/test", deliveries::test));
    return routes;
  }

  private static Route get(String path, Access access, Consumer<Call> handler) {
    return new Route("GET", path, access, handler);
  }

  /** A route that reads the database. */
  private Route read(String path, Consumer<Call> handler) {
    return read(path, reads, handler);
  }

  private Route read(String path, ReadThreads threads, Consumer<Call> handler) {
    return get(
        path,
        Access.READ,
        call -> {
          sources.requireReadable().run();
          threads.running(handler).accept(call);
        });
  }

  /** A route that changes something, which only the leader can. */
  private Route write(String method, String path, Consumer<Call> handler) {
    return new Route(
        method,
        path,
        Access.WRITE,
        call -> {
          var unused = sources.commands().get();
          handler.accept(call);
        });
  }
}
