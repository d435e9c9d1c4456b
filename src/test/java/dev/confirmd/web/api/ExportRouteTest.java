package dev.confirmd.web.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.anyLong;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.tables.Invoices;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.function.Function;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.Test;

class ExportRouteTest {
  @Test
  void aDatabaseThatFailsGivesAnErrorOrABrokenConnectionAndNeverHalfAFile() throws Exception {
    ReceivedOutput output =
        new ReceivedOutput(
            Coins.coin(1),
            Coins.TILL.script(),
            1_000,
            false,
            new PaymentTerms(
                Coins.TILL.text(), null, "default", "{}", null, null, 0, PaymentTerms.Origin.LIVE),
            Instant.EPOCH,
            0,
            0,
            ReceivedOutput.Kind.INCOME);
    Payments payments = mock(Payments.class);
    RuntimeException gone = new IllegalStateException("the database has gone");
    when(payments.lastNumber()).thenReturn(1_000L);
    when(payments.numbered(anyLong(), anyLong()))
        .thenThrow(gone)
        .thenReturn(
            Collections.nCopies(
                500,
                new Payment(output, new ChainPosition.Unconfirmed(Instant.EPOCH, false), 0.001)))
        .thenThrow(gone);
    Store.Tables tables =
        new Store.Tables(
            null,
            payments,
            null,
            null,
            null,
            mock(Invoices.class),
            null,
            null,
            null,
            null,
            null,
            null,
            null);
    StoreReader reader =
        mock(
            StoreReader.class,
            call -> call.<Function<Store.Tables, ?>>getArgument(0).apply(tables));
    Server server = new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    server.setHandler(
        new Handler.Abstract() {
          @Override
          public boolean handle(Request request, Response response, Callback done) {
            Call call = new Call(request, response, done, Map.of());
            Replies.guard(call, () -> new ExportRoute(reader).get(call));
            return true;
          }
        });
    server.start();
    try {
      String url = "127.0.0.1:" + server.getURI().getPort() + "/";
      assertThat(Client.visit(url).statusCode()).isEqualTo(500);
      assertThatThrownBy(() -> Client.visit(url)).hasCauseInstanceOf(IOException.class);
    } finally {
      server.stop();
    }
  }
}
