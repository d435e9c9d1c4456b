/** Internal. The commands. Results go to standard output, and everything else to standard error. */
@NullMarked
package dev.confirmd.cli;

import org.jspecify.annotations.NullMarked;
