package dev.confirmd.http;

import dev.confirmd.store.Store;
import dev.confirmd.webhook.Dispatcher;

/** What a request that changes something needs, which only the leader has. */
public record Writes(Desk.Queue desk, Store store, Dispatcher dispatcher) {}
