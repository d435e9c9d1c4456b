package dev.confirmd.app.config;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.PostgresSettings;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The part of the configuration that says where the data is.
 *
 * @param database null for SQLite, in the data folder
 * @param retention how long finished events are kept; null keeps them for ever
 */
public record Storage(
    Network network,
    Path dataDir,
    @Nullable PostgresSettings database,
    @Nullable Duration retention) {}
