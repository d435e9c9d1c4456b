package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.checkout.PluginApi;
import java.net.URLDecoder;
import java.util.List;

/**
 * A request that has a store's key, and may do what it asks.
 *
 * @param id the invoice's or the webhook's, if the path has one
 */
record StoreCall(PluginStore store, String id, PluginApi.Call call) {
  RequestBody body() {
    return new RequestBody(call.body());
  }

  /** Every value of a parameter of the query. */
  List<String> parameters(String name) {
    try {
      return Splitter.on('&')
          .splitToStream(call.query())
          .map(pair -> Splitter.on('=').limit(2).splitToList(pair))
          .filter(
              pair ->
                  pair.size() == 2 && pair.get(0).equalsIgnoreCase(name) && !pair.get(1).isEmpty())
          .map(pair -> URLDecoder.decode(pair.get(1), UTF_8))
          .toList();
    } catch (IllegalArgumentException e) {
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
