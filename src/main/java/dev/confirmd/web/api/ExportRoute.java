package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.export.Days;
import dev.confirmd.web.export.PaymentExport;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Streams the payments as CSV. */
record ExportRoute(StoreReader reader) {
  private static final Logger log = LoggerFactory.getLogger(ExportRoute.class);

  void get(Context context) {
    Query query = new Query(context, "from", "to");
    Days days =
        Days.parse(
            "",
            query.get("from", Parse::trim).orElse(null),
            query.get("to", Parse::trim).orElse(null));
    context
        .contentType("text/csv; charset=utf-8")
        .header("Content-Disposition", "attachment; filename=payments.csv")
        .header("Cache-Control", "no-store")
        .header("X-Content-Type-Options", "nosniff");
    if (context.method().equals(HandlerType.HEAD)) {
      return;
    }
    try {
      Writer out = new OutputStreamWriter(context.res().getOutputStream(), UTF_8);
      PaymentExport.write(reader, days, out);
      out.flush();
    } catch (IOException | RuntimeException e) {
      if (e instanceof RuntimeException failure && !context.res().isCommitted()) {
        context.res().reset();
        throw failure;
      }
      // The connection is broken off, so that no one takes half of the books for all of them.
      log.warn("An export was cut short: {}", Show.cause(e));
      ServletContextRequest.getServletContextRequest(context.req()).getServletChannel().abort(e);
    }
  }
}
