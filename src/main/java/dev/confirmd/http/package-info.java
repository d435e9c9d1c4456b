/**
 * Internal. The HTTP routes. They read the store and the published status, never the daemon's
 * state.
 */
@NullMarked
package dev.confirmd.http;

import org.jspecify.annotations.NullMarked;
