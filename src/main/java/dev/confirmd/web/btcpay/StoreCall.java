package dev.confirmd.web.btcpay;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.KeyedApi;
import java.util.List;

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

  long number(String name, long max, long usual) {
    try {
      return parameters(name).stream()
          .findFirst()
          .map(text -> Parse.whole(text, 0, max))
          .orElse(usual);
    } catch (BadInput e) {
      throw ApiError.in(name, Show.cause(e));
    }
  }
}
