/**
 * Makes HTTP requests to configured addresses, within a time limit, and says how each ended.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.outbound.http;

import org.jspecify.annotations.NullMarked;
