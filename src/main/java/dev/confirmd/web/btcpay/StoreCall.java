package dev.confirmd.web.btcpay;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.KeyedApi;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * A request that has been authenticated and authorised for a store.
 *
 * @param id the id of the invoice or webhook, if the path has one
 */
record StoreCall(PluginStore store, String id, KeyedApi.Call call) {
  RequestBody body() {
    return new RequestBody(call.body());
  }

  /** Every value of a parameter of the query. */
  List<String> parameters(String name) {
    try {
      return call.query().all(name);
    } catch (BadInput e) {
      throw ApiError.in(name, "it has a stray %");
    }
  }

  long number(String name, long usual) {
    return parameter(name, text -> Parse.whole(text, 0, Long.MAX_VALUE)).orElse(usual);
  }

  boolean flag(String name, boolean usual) {
    return parameter(name, Parse::bool).orElse(usual);
  }

  private <T> Optional<T> parameter(String name, Function<String, T> parser) {
    try {
      return parameters(name).stream().findFirst().map(parser);
    } catch (BadInput e) {
      throw ApiError.in(name, Show.cause(e));
    }
  }
}
