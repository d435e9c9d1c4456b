package dev.confirmd.app.config;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the command line says, as typed. Each value that is given takes the place of the file's. */
public record Flags(
    @Nullable String network,
    List<String> peers,
    List<String> watches,
    @Nullable String dataDir,
    @Nullable String listen,
    @Nullable String skipToHeight) {
  public static final Flags NONE = new Flags(null, List.of(), List.of(), null, null, null);
}
