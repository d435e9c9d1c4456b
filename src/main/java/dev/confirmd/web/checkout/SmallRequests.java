package dev.confirmd.web.checkout;

import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.internal.HttpConnection;

/**
 * Makes connections that hold little memory. Jetty limits the bytes of a request's headers but not
 * their number, and each costs a hundred bytes however short it is.
 */
final class SmallRequests extends HttpConnectionFactory {
  private static final int MAX_HEADERS = 64;

  SmallRequests() {
    getHttpConfiguration().setSendServerVersion(false);
    getHttpConfiguration().setHeaderCacheSize(0);
  }

  @Override
  public Connection newConnection(Connector connector, EndPoint endPoint) {
    return configure(
        new CountingConnection(getHttpConfiguration(), connector, endPoint), connector, endPoint);
  }

  private static final class CountingConnection extends HttpConnection {
    CountingConnection(HttpConfiguration configuration, Connector connector, EndPoint endPoint) {
      super(configuration, connector, endPoint);
    }

    @Override
    protected RequestHandler newRequestHandler() {
      return new RequestHandler() {
        private int headers;

        @Override
        public void startRequest(String method, String uri, HttpVersion version) {
          headers = 0;
          super.startRequest(method, uri, version);
        }

        @Override
        public void parsedHeader(HttpField field) {
          if (++headers > MAX_HEADERS) {
            throw new HttpException.RuntimeException(
                HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431);
          }
          super.parsedHeader(field);
        }
      };
    }
  }
}
