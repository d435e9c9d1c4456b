/** Internal. Wires the parts together, and runs the one thread that owns the state. */
@NullMarked
package dev.confirmd.daemon;

import org.jspecify.annotations.NullMarked;
