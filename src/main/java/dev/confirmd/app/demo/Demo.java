package dev.confirmd.app.demo;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.io.Closer;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.Storage;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.engine.step.EngineSettings;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.checkout.Branding;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The real daemon between the built-in node and a receiver, in a folder that is removed afterwards.
 */
public final class Demo implements AutoCloseable {
  private final Closer resources;
  private final Simulation simulation;
  private final String link;

  private Demo(Closer resources, Simulation simulation, String link) {
    this.resources = resources;
    this.simulation = simulation;
    this.link = link;
  }

  /** Readies a demo that will play until {@code stop} is done. */
  public static Demo start(HostPort listen, PrintWriter out, Future<?> stop) throws IOException {
    Closer resources = Closer.create();
    try {
      Path folder = Files.createTempDirectory("confirmd-demo-");
      resources.register(
          () -> MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE));
      // On a whole second, as header times are, so that every run shows the same t.
      AtomicReference<Instant> time =
          new AtomicReference<>(Instant.now().truncatedTo(ChronoUnit.SECONDS));
      NodeChain chain = new NodeChain();
      chain.mine(requireNonNull(time.get()), List.of());
      LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
      resources.register(node::close);
      BlockingQueue<JsonNode> heard = new LinkedBlockingQueue<>();
      Receiver receiver = new Receiver(event -> heard.add(event) ? 204 : 503);
      resources.register(receiver::close);
      Secret token = new Secret(UUID.randomUUID().toString());
      Config config =
          new Config(
              new Config.Nodes(
                  List.of(node.address()), null, false, new EngineSettings.Scan(null, 0)),
              new Storage(Network.REGTEST, folder, null, null),
              new Config.Operator(
                  new HttpSettings(listen, token, null, false),
                  LogSettings.DEFAULTS,
                  Config.DEFAULT_PAYMENT_METRICS),
              new Config.Policies(Simulation.RULES, Simulation.RULES.policies()),
              List.of(Simulation.TILL, Simulation.CAREFUL_TILL, Simulation.EXCHANGE),
              new Config.Recipients(List.of(receiver.webhook()), List.of()),
              new Config.Selling(
                  new CheckoutSettings(
                      new HostPort("127.0.0.1", 0),
                      null,
                      new Branding(
                          "The demo's bookshop", Branding.parseContact("help@shop.example"), null)),
                  new PriceSettings(List.of(), Map.of("EUR", BigDecimal.valueOf(80_000)), "EUR"),
                  List.of()));
      Daemon daemon =
          Daemon.start(config, Daemon.normalTiming().withChain(() -> requireNonNull(time.get())));
      resources.register(daemon::close);
      out.println(
          "confirmd demo: the real daemon, a built-in regtest node, and a shop that checks each");
      out.println("webhook's signature.");
      out.println();
      String link = "http://" + daemon.address() + "/#token=" + token.reveal();
      out.println("  page     " + link);
      out.println("  metrics  http://" + daemon.address() + "/metrics");
      out.println(
          "  API      curl -H 'Authorization: Bearer "
              + token.reveal()
              + "' http://"
              + daemon.address()
              + "/v1/payments");
      return new Demo(resources, new Simulation(daemon, chain, node, time, heard, out, stop), link);
    } catch (IOException | RuntimeException e) {
      resources.close();
      throw e;
    }
  }

  /** Tells the story, and then makes traffic until it is stopped. */
  public void play() {
    try {
      simulation.awaitSync();
      Checkouts checkouts = new Checkouts(simulation);
      new Story(simulation).tell();
      simulation.say(
          "Now customers come and go, and a minute passes every second. Ctrl-C stops the demo.",
          "Watch their risk at " + link,
          "Follow a customer who is about to pay at " + checkouts.link(),
          "");
      new Customers(simulation, checkouts).keepComing();
    } catch (CancellationException stopped) {
      simulation.say("Stopped.");
    }
  }

  @Override
  public void close() throws IOException {
    resources.close();
  }
}
