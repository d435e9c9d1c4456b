/**
 * Serves the operator's HTTP API and the status page. A route reads the store or the published
 * status, or passes a command to {@code shop}.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.http;

import org.jspecify.annotations.NullMarked;
