package dev.confirmd.web.http;

import java.util.function.ObjIntConsumer;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Response;

/** Tells a counter the path and the status of each answer that a listener gives. */
public record AnswerLog(ObjIntConsumer<String> counter) implements RequestLog {
  @Override
  public void log(Request request, Response response) {
    counter.accept(String.valueOf(request.getHttpURI().getPath()), response.getStatus());
  }
}
