package dev.confirmd.text;

/**
 * A failure whose own message says more to a user than those of its causes. See {@link Show#cause}.
 */
public interface SelfExplaining {}
