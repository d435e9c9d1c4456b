package dev.confirmd.web.api;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import dev.confirmd.text.Version;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Supplier;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** Serves the API's description, which is kept as YAML because people edit it. */
final class OpenApi {
  private final Supplier<ObjectNode> document = Suppliers.memoize(OpenApi::load);

  void get(Call call) {
    Replies.json(call, document.get());
  }

  private static ObjectNode load() {
    try (InputStream in = requireNonNull(OpenApi.class.getResourceAsStream("openapi.yaml"))) {
      ObjectNode json =
          new ObjectMapper()
              .valueToTree(
                  new Load(LoadSettings.builder().setMaxAliasesForCollections(1000).build())
                      .loadFromInputStream(in));
      json.withObjectProperty("info").put("version", Version.CURRENT);
      return json;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
