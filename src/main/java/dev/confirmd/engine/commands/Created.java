package dev.confirmd.engine.commands;

import java.util.List;

/** What a command made, or what the same command had made before. */
public record Created<T>(T value, boolean isNew, List<String> warnings) {}
