package dev.confirmd.web.metrics;

import static java.util.Objects.requireNonNull;

import dev.confirmd.engine.step.Status;
import dev.confirmd.engine.step.StepListener;
import dev.confirmd.engine.step.StepResult;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.payment.Exposure;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Show;
import dev.confirmd.text.Version;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.instrumentation.jvm.JvmMetrics;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts what happens as it happens, and reads the rest from the daemon's status when scraped. */
public final class Metrics implements StepListener {
  private static final Logger log = LoggerFactory.getLogger(Metrics.class);

  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Gauges gauges = new Gauges(registry);
  private final RequestCounters requests = new RequestCounters(registry);
  private final Counter leaderships =
      Counter.builder("confirmd.leaderships")
          .description("Times that this instance has taken the lead")
          .register(registry);
  private final StoreGauges store;
  private final Supplier<Status> status;
  private final StoreReader reader;
  private final InstantSource chainClock;

  private final PaymentGauges payments;
  private final PaymentRules configured;
  private final ExposureGauges exposure = new ExposureGauges(registry);
  private final Map<EventType, Counter> events = new EnumMap<>(EventType.class);
  private final Set<String> webhooks = ConcurrentHashMap.newKeySet();
  private final Timer timeToSafe;
  private final Timer blockProcessing;
  private volatile Map<String, Deliveries.Backlog> backlogs = Map.of();
  private boolean watchesJvm;

  public Metrics(
      Supplier<Status> status,
      StoreGauges.Sources data,
      PaymentRules configured,
      List<String> webhookIds,
      int maxPayments,
      InstantSource chainClock,
      InstantSource realClock) {
    this.status = status;
    this.reader = data.reader();
    this.configured = configured;
    this.store = new StoreGauges(gauges, data);
    this.chainClock = chainClock;

    this.payments = new PaymentGauges(registry, maxPayments);
    timeToSafe =
        histogram(
            "time.to.safe",
            "From the first sight of a payment to its being safe",
            Duration.ofMinutes(1),
            10,
            20,
            30,
            45,
            60,
            90,
            120,
            180,
            360,
            720,
            1440);
    blockProcessing =
        histogram(
            "block.processing",
            "From the announcement of a block to the commit of its effects",
            Duration.ofMillis(1),
            5,
            10,
            25,
            50,
            100,
            250,
            500,
            1000,
            2500,
            10_000);
    gauges.add(
        "build.info",
        "Always 1",
        () -> 1,
        "version",
        Version.CURRENT,
        "network",
        status.get().network().id());
    gauges.add(
        "chain.height", "The height of the last applied block", () -> status.get().tip().height());
    gauges.add(
        "last.block.timestamp.seconds",
        "When the last applied block arrived, or else its header time",
        () -> unixTime(status.get().tip().knownSince()));
    gauges.add(
        "leader",
        "1 on the instance that leads, and 0 on a standby",
        () -> status.get().leads() ? 1 : 0);
    gauges.add("synced", "1 while in sync", () -> status.get().isInSync(realClock) ? 1 : 0);
    gauges.add(
        "peers.connected",
        "Peers that are connected and answering",
        () -> status.get().connectedPeers());
    gauges.add(
        "rivalled.payments",
        "Safe payments that a known rival branch has put above their thresholds",
        () -> status.get().rivalled());
    gauges.add(
        "node.diverged",
        "1 while a node follows a branch with less work than the applied chain",
        () -> status.get().diverged() ? 1 : 0);
    for (Problem.Kind kind : List.of(Problem.Kind.FAULT, Problem.Kind.ADVICE)) {
      gauges.add(
          "problems",
          "The problems that /v1/status lists",
          () -> status.get().problems().stream().filter(problem -> problem.kind() == kind).count(),
          "kind",
          kind.name().toLowerCase(Locale.ROOT));
    }
    FunctionCounter.builder(
            "confirmd.reorgs", this, metrics -> (double) metrics.status.get().reorganisations())
        .description("Reorganisations of the applied chain")
        .register(registry);
    for (PaymentState state : PaymentState.values()) {
      gauges.add(
          "payments",
          "Stored payments",
          () -> status.get().payments().getOrDefault(state, 0L),
          "state",
          state.id());
    }
    Arrays.stream(EventType.values()).forEach(type -> events.put(type, counterOf(type)));
    webhookIds.forEach(this::addWebhook);
  }

  /** Registers the series of a webhook or notice, unless they exist. */
  public void addWebhook(String id) {
    if (!webhooks.add(id)) {
      return;
    }
    attempts(id, true);
    attempts(id, false);
    givenUp(id);
    gauges.add(
        "webhook.backlog", "Events not yet delivered", () -> backlog(id).count(), "webhook", id);
    gauges.add(
        "webhook.oldest.pending.timestamp.seconds",
        "When the oldest undelivered event happened; 0 if there is none",
        () -> backlog(id).count() == 0 ? 0 : unixTime(backlog(id).oldest()),
        "webhook",
        id);
  }

  @Override
  public void stepped(StepResult result, Status after) {
    if (result.committed()) {
      store.committed();
    }
    Instant now = chainClock.instant();
    // Restatements are not counted, since they are not new and would trigger the revocation
    // alert.
    result.events().stream()
        .filter(event -> !event.content().topic().is(Topic.Trait.RESTATED))
        .forEach(event -> requireNonNull(events.get(event.type())).increment());
    result
        .turnedSafe()
        .forEach(
            payment -> timeToSafe.record(Duration.between(payment.received().firstSeenAt(), now)));
    if (result.newTip() && after.tip().arrivedAt() != null) {
      blockProcessing.record(Duration.between(after.tip().receivedAt(), now));
    }
  }

  public RequestCounters requests() {
    return requests;
  }

  public void tookTheLead() {
    leaderships.increment();
  }

  public void attempted(Deliveries.Attempt attempt) {
    attempts(attempt.delivery().recipientId(), attempt.delivered()).increment();
    if (!attempt.delivered() && attempt.retryAt() == null) {
      givenUp(attempt.delivery().recipientId()).increment();
    }
  }

  /** Everything, in Prometheus's text format. */
  public String scrape() {
    Status now = status.get();
    try {
      store.refresh(now.leads());
      // A standby reports no payments and no backlog, so that a sum counts each once.
      backlogs = now.leads() ? reader.read(tables -> tables.deliveries().backlogs()) : Map.of();
      exposure.refresh(
          now.leads()
              ? reader.read(
                  tables ->
                      Exposure.of(configured, tables.payments(), tables.blocks().view().height()))
              : null);
    } catch (StoreFailure e) {
      // The other series matter most when the database fails, so these keep their last values.
      log.warn("The metrics of the store are out of date: {}", Show.cause(e));
    }
    return scrape(now);
  }

  private synchronized String scrape(Status now) {
    if (!watchesJvm) {
      // Registered at the first scrape, since the JVM's management beans are slow to load.
      JvmMetrics.builder().register(registry.getPrometheusRegistry());
      watchesJvm = true;
    }

    payments.refresh(now, chainClock.instant());
    return registry.scrape();
  }

  private Counter counterOf(EventType type) {
    return Counter.builder("confirmd.events")
        .description("Events committed")
        .tag("event", type.id())
        .register(registry);
  }

  private Counter attempts(String webhookId, boolean delivered) {
    return Counter.builder("confirmd.webhook.attempts")
        .description("Webhook requests that have ended")
        .tags("webhook", webhookId, "outcome", delivered ? "success" : "failure")
        .register(registry);
  }

  private Counter givenUp(String webhookId) {
    return Counter.builder("confirmd.webhook.given.up")
        .description("Events that are no longer tried")
        .tag("webhook", webhookId)
        .register(registry);
  }

  private Deliveries.Backlog backlog(String webhookId) {
    return backlogs.getOrDefault(webhookId, new Deliveries.Backlog(0, Instant.EPOCH));
  }

  /**
   * Converts a chain-clock time to system time. Prometheus computes ages from its own clock, and
   * the demo's chain clock runs ahead of that.
   */
  private long unixTime(Instant onChainClock) {
    return onChainClock.getEpochSecond()
        - Duration.between(Instant.now(), chainClock.instant()).plusMillis(500).toSeconds();
  }

  private Timer histogram(String name, String description, Duration unit, int... bounds) {
    Duration[] buckets =
        Arrays.stream(bounds).mapToObj(unit::multipliedBy).toArray(Duration[]::new);
    return Timer.builder("confirmd." + name)
        .description(description)
        .serviceLevelObjectives(buckets)
        .register(registry);
  }
}
