package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.export.Days;
import dev.confirmd.web.export.PaymentExport;
import dev.confirmd.web.http.Query;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Streams the payments as CSV. */
record ExportRoute(StoreReader reader) {
  private static final Logger log = LoggerFactory.getLogger(ExportRoute.class);

  void get(Call call) {
    Query query = call.query("from", "to");
    Days days =
        Days.parse(
            "",
            query.get("from", Parse::trim).orElse(null),
            query.get("to", Parse::trim).orElse(null));
    call.setHeader("Content-Type", "text/csv; charset=utf-8")
        .setHeader("Content-Disposition", "attachment; filename=payments.csv")
        .setHeader("Cache-Control", "no-store")
        .setHeader("X-Content-Type-Options", "nosniff");
    try {
      Writer out = new OutputStreamWriter(call.stream(), UTF_8);
      if (!call.method().equals("HEAD")) {
        PaymentExport.write(reader, days, out);
      }
      out.close();
      call.endStream(null);
    } catch (IOException | RuntimeException e) {
      if (e instanceof RuntimeException failure && !call.isCommitted()) {
        call.reset();
        throw failure;
      }
      // Abort the connection, so that a partial export is not mistaken for a complete one.
      log.warn("An export was cut short: {}", Show.cause(e));
      call.endStream(e);
    }
  }
}
