package dev.confirmd.engine.commands;

import java.util.List;

/** The object that a command created, or the existing object if the command was a repeat. */
public record Created<T>(T value, boolean isNew, List<String> warnings) {}
