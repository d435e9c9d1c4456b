/**
 * Serves the operator's HTTP API and the status page. A route reads the store or the published
 * status, or passes a command to the engine.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.api;

import org.jspecify.annotations.NullMarked;
