/**
 * Makes a first configuration from a user's answers, on a terminal or on the set-up page.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.setup;

import org.jspecify.annotations.NullMarked;
