/**
 * Runs the commands of the command line. Results go to standard output, and everything else to
 * standard error.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.cli;

import org.jspecify.annotations.NullMarked;
