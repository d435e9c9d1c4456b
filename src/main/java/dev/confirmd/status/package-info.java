/** Internal. What the daemon's thread publishes for the others to read. All of it is immutable. */
@NullMarked
package dev.confirmd.status;

import org.jspecify.annotations.NullMarked;
