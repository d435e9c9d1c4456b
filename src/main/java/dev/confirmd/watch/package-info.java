/** Internal. Addresses, and the index from an output script to the watch that owns it. No I/O. */
@NullMarked
package dev.confirmd.watch;

import org.jspecify.annotations.NullMarked;
